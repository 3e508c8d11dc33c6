from svskde.audit.studies.finding import held_out
from svskde.replication.histories import final, taus
from svskde.replication.tidy import read_csv, read_rows, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
last = final(read_csv(inputs.history))
rows, tau = read_rows(inputs.rows)[0], taus(last)[last["lscv"].argmin()]
write_csv(outputs[0], held_out(rows, params.whitening, tau, params.folds, params.svs, params.seed))
