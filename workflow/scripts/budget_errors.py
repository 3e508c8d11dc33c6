from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.studies.budget import budget_errors
from svskde.paper.tidy import write_csv

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.design, int(wildcards.n)
settings = params.budgets, params.samples, params.seed, params.svs
write_csv(outputs[0], budget_errors(name, design(name, params.design), count, *settings))
