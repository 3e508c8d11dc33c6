from svskde.research.audit.readings import configured
from svskde.research.audit.studies.summaries import across_points, across_summary
from svskde.research.paper.tidy import read_all, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
values = read_all(inputs.batches)
write_csv(outputs.everything, values)
write_csv(outputs.summary, across_summary(values))
write_csv(outputs.points, across_points(values, read_tidy(inputs.paper), configured(params.svs)))
