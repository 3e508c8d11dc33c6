from svskde.research.audit.studies.theorems import theorem_curves
from svskde.research.paper.designs import design
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, _ = begin(globals())
j1, ar1 = (design(name, params.designs[name]) for name in ("J1", "AR1"))
write_csv(outputs[0], theorem_curves(j1, ar1, params.sizes, params.repeats, params.seed))
