from svskde.audit.readings import configured, under
from svskde.audit.studies.power import power_summary
from svskde.replication.tidy import read_all, read_csv, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
null = under(read_csv(inputs.null), configured(*params.reading))
write_csv(outputs[0], power_summary(read_all(inputs.parts), null))
