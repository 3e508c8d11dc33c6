from svskde.research.audit.studies.budget import budget_summary
from svskde.research.paper.tidy import read_all, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], budget_summary(read_all(inputs.parts)))
