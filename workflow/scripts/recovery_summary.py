from svskde.paper.extension.summaries import recovery_summary
from svskde.paper.running.job import begin
from svskde.paper.tidy import read_all, write_csv

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], recovery_summary(read_all(inputs.parts)))
