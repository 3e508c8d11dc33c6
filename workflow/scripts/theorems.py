from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.studies.theorems import theorem_curves
from svskde.paper.tidy import write_csv

_, outputs, params, _ = begin(globals())
j1, ar1 = (design(name, params.designs[name]) for name in ("J1", "AR1"))
write_csv(outputs[0], theorem_curves(j1, ar1, params.sizes, params.repeats, params.seed))
