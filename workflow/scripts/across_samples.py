from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.studies.across import replicate
from svskde.paper.tidy import write_csv

_, outputs, params, wildcards = begin(globals())
truth, repeats = (
    design(wildcards.design, params.design),
    range(int(wildcards.first), int(wildcards.last) + 1),
)
settings = params.seed, params.budgets, params.generations, params.svs, params.baselines
write_csv(outputs[0], replicate(wildcards.design, truth, int(wildcards.n), repeats, *settings))
