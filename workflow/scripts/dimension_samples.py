from svskde.research.audit.studies.dimensions import dimension_results
from svskde.research.paper.designs import j1
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, wildcards = begin(globals())
repeats = range(int(wildcards.first), int(wildcards.last) + 1)
settings = params.rows, params.budget, repeats, params.svs, params.seed
write_csv(outputs[0], dimension_results(j1(**params.design), *settings))
