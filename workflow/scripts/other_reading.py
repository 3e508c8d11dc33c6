from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from svskde.paper.seeds import seed_for
from svskde.paper.studies.finding import outcomes
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params = begin(snakemake)
job = snakemake.wildcards
seed = seed_for(params.seed, "sensitivity", job.setting, job.choice)
found = outcomes(read_rows(inputs.rows)[0], params.svs, seed)
write_csv(outputs[0], found.assign(setting=job.setting, choice=job.choice))
