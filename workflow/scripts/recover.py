from svskde.paper.designs import design
from svskde.paper.extension.recovery import recovery
from svskde.paper.running.job import begin
from svskde.paper.tidy import write_csv

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.name, int(wildcards.n)
truth = design(name, params.design) if params.design else None
write_csv(outputs[0], recovery(name, truth, count, params.samples, params.seed))
