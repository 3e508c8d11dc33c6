from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.studies.searches import ranking_summary
from svskde.research.paper.tidy import read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], ranking_summary(Multiverse.load(inputs.table), read_tidy(inputs.paper)))
