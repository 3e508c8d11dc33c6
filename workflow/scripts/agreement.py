from svskde.research.audit.against_paper import agreement
from svskde.research.paper.tidy import read_csv, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], agreement(read_csv(inputs.verdicts, paper=str, ours=str, scale=str)))
