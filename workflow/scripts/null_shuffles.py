from svskde.research.audit.readings import configured
from svskde.research.audit.studies.finding import null_gains
from svskde.research.paper.tidy import read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
shuffles = range(int(wildcards.first), int(wildcards.last) + 1)
rows, _ = read_rows(inputs.rows)
base = configured(params.svs, params.decathlon)
write_csv(outputs[0], null_gains(rows, base, shuffles, params.svs, params.seed))
