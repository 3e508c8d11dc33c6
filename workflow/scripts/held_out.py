from svskde.research.audit.readings import configured
from svskde.research.audit.studies.finding import held_out
from svskde.research.paper.histories import best_tau
from svskde.research.paper.tidy import read_csv, read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
rows, tau = read_rows(inputs.rows)[0], best_tau(read_csv(inputs.history))
base = configured(params.svs, params.decathlon)
gains, subsets = held_out(rows, base, tau, params.folds, params.svs, params.seed)
write_csv(outputs.gains, gains)
write_csv(outputs.subsets, subsets)
