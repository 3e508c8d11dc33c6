from svskde.research.audit.studies.budget import budget_errors
from svskde.research.paper.designs import design
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.design, int(wildcards.n)
settings = params.budgets, params.samples, params.seed, params.svs
write_csv(outputs[0], budget_errors(name, design(name, params.design), count, *settings))
