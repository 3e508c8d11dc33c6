from svskde.research.paper.tidy import read_rows, write_rows
from svskde.research.running.job import begin
from svskde.svs.whitening import fit_map

inputs, outputs, _, wildcards = begin(globals())
rows, names = read_rows(inputs.rows)
write_rows(outputs[0], fit_map(rows, wildcards.whitening, names=names).forward(rows), names)
