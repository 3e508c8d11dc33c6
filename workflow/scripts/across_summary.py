from svskde.audit.readings import configured
from svskde.audit.studies.summaries import across_points, across_summary
from svskde.replication.tidy import read_all, read_tidy, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
values = read_all(inputs.batches)
write_csv(outputs.everything, values)
write_csv(outputs.summary, across_summary(values))
write_csv(outputs.points, across_points(values, read_tidy(inputs.paper), configured(params.svs)))
