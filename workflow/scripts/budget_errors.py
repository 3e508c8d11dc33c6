from svskde.audit.studies.budget import budget_errors
from svskde.replication.designs import design
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.design, int(wildcards.n)
settings = params.budgets, params.samples, params.seed, params.svs
write_csv(outputs[0], budget_errors(name, design(name, params.design), count, *settings))
