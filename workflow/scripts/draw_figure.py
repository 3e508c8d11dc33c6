from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from svskde.paper.figures.replication import replication_figure
from svskde.paper.figures.style import render

inputs, outputs, _ = begin(snakemake)
render(replication_figure, inputs.table, outputs)
