from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from svskde.paper.figures.studies import FIGURES
from svskde.paper.figures.style import render

inputs, outputs, _ = begin(snakemake)
render(FIGURES[snakemake.wildcards.name], inputs.table, outputs)
