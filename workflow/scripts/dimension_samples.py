from svskde.audit.studies.dimensions import dimension_results
from svskde.replication.designs import j1
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

_, outputs, params, wildcards = begin(globals())
repeats = range(int(wildcards.first), int(wildcards.last) + 1)
settings = params.rows, params.budget, repeats, params.svs, params.seed
write_csv(outputs[0], dimension_results(j1(**params.design), *settings))
