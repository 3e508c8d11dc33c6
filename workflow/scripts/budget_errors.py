from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from svskde.paper.designs import design
from svskde.paper.studies.budget import budget_errors
from svskde.paper.tidy import write_csv

_, outputs, params = begin(snakemake)
name, count = snakemake.wildcards.design, int(snakemake.wildcards.n)
settings = params.budgets, params.samples, params.seed, params.svs
write_csv(outputs[0], budget_errors(name, design(name, params.design), count, *settings))
