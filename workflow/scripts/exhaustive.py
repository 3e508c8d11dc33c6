from svskde.paper.running.job import begin
from svskde.paper.runs import fit_svs
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params, _ = begin(globals())
model = fit_svs(read_rows(inputs.rows)[0], params.criterion, 0, search="exhaustive")
write_csv(outputs[0], model.ranking_)
