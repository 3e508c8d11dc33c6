from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from svskde.paper.designs import design
from svskde.paper.studies.across import replicate
from svskde.paper.tidy import write_csv

_, outputs, params = begin(snakemake)
job = snakemake.wildcards
truth, repeats = design(job.design, params.design), range(int(job.first), int(job.last) + 1)
settings = params.seed, params.budgets, params.generations, params.svs, params.baselines
write_csv(outputs[0], replicate(job.design, truth, int(job.n), repeats, *settings))
