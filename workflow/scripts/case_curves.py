from svskde.research.paper.histories import case_curves
from svskde.research.paper.tidy import read_csv, read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], case_curves(read_csv(inputs.history, design=str), read_rows(inputs.rows)[1]))
