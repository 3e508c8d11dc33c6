from svskde.audit.studies.across import Plan, replicate
from svskde.replication.designs import design
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

_, outputs, params, wildcards = begin(globals())
name, count, plan = wildcards.design, int(wildcards.n), Plan(**params.plan)
repeats = range(int(wildcards.first), int(wildcards.last) + 1)
write_csv(
    outputs[0], replicate(name, design(name, params.design), count, repeats, params.seed, plan)
)
