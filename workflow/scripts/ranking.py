from svskde.audit.fitness.multiverse import Multiverse
from svskde.audit.studies.searches import ranking_summary
from svskde.replication.tidy import read_tidy, write_csv
from svskde.running.job import begin

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], ranking_summary(Multiverse.load(inputs.table), read_tidy(inputs.paper)))
