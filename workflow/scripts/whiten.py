from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from svskde.core.whitening import fit_map
from svskde.paper.tidy import read_rows, write_rows

inputs, outputs, _ = begin(snakemake)
rows, names = read_rows(inputs.rows)
write_rows(outputs[0], fit_map(rows, snakemake.wildcards.whitening, names=names).forward(rows), names)
