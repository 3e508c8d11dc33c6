from svskde.research.audit.studies.direct import direct_dependence
from svskde.research.paper.histories import best_tau
from svskde.research.paper.tidy import read_csv, read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
rows, tau = read_rows(inputs.rows)[0], best_tau(read_csv(inputs.history))
write_csv(outputs[0], direct_dependence(rows, params.whitening, tau, params.shuffles, params.seed))
