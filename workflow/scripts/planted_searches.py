from svskde.audit.readings import configured
from svskde.audit.studies.power import planted_searches
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
rows, base = read_rows(inputs.rows)[0], configured(params.svs, params.decathlon)
planting = wildcards.form, float(wildcards.strength), range(1, params.samples + 1)
write_csv(outputs[0], planted_searches(rows, base, *planting, params.svs, params.seed))
