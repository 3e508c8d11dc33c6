from svskde.audit.studies.searches import ranking_summary
from svskde.replication.tidy import read_csv, read_tidy, write_csv
from svskde.running.job import begin

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], ranking_summary(read_csv(inputs.ranking), read_tidy(inputs.paper)))
