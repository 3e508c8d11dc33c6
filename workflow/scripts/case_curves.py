from svskde.paper.histories import case_curves
from svskde.paper.running.job import begin
from svskde.paper.tidy import read_csv, read_rows, write_csv

inputs, outputs, _, _ = begin(globals())
write_csv(outputs[0], case_curves(read_csv(inputs.history, design=str), read_rows(inputs.rows)[1]))
