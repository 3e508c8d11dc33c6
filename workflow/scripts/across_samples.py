from svskde.audit.studies.across import replicate
from svskde.replication.designs import design
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

_, outputs, params, wildcards = begin(globals())
truth, repeats = (
    design(wildcards.design, params.design),
    range(int(wildcards.first), int(wildcards.last) + 1),
)
settings = params.seed, params.budgets, params.generations, params.svs, params.baselines
write_csv(outputs[0], replicate(wildcards.design, truth, int(wildcards.n), repeats, *settings))
