from svskde.research.audit.studies.across import Plan, replicate
from svskde.research.paper.designs import design
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, wildcards = begin(globals())
name, count, plan = wildcards.design, int(wildcards.n), Plan(**params.plan)
repeats = range(int(wildcards.first), int(wildcards.last) + 1)
write_csv(
    outputs[0], replicate(name, design(name, params.design), count, repeats, params.seed, plan)
)
