from svskde.research.comparison.recovery import recovery
from svskde.research.paper.designs import design
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.name, int(wildcards.n)
truth = design(name, params.design) if params.design else None
write_csv(outputs[0], recovery(name, truth, count, params.samples, params.seed))
