from svskde.paper.running.job import begin
from svskde.paper.studies.searches import ranking_summary
from svskde.paper.tidy import read_csv, read_tidy, write_csv

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], ranking_summary(read_csv(inputs.ranking), read_tidy(inputs.paper)))
