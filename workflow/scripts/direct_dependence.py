from svskde.audit.studies.direct import direct_dependence
from svskde.replication.histories import best_tau
from svskde.replication.tidy import read_csv, read_rows, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
rows, tau = read_rows(inputs.rows)[0], best_tau(read_csv(inputs.history))
write_csv(outputs[0], direct_dependence(rows, params.whitening, tau, params.shuffles, params.seed))
