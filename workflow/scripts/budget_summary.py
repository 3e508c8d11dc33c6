from svskde.paper.running.job import begin
from svskde.paper.studies.summaries import budget_summary
from svskde.paper.tidy import read_all, write_csv

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], budget_summary(read_all(inputs.parts)))
