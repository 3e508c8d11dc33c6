from svskde.paper.histories import final, taus
from svskde.paper.running.job import begin
from svskde.paper.studies.finding import held_out
from svskde.paper.tidy import read_csv, read_rows, write_csv

inputs, outputs, params, _ = begin(globals())
last = final(read_csv(inputs.history))
rows, tau = read_rows(inputs.rows)[0], taus(last)[last["lscv"].argmin()]
write_csv(outputs[0], held_out(rows, params.whitening, tau, params.folds, params.svs, params.seed))
