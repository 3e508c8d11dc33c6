from svskde.replication.runs import fit_svs
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
model = fit_svs(read_rows(inputs.rows)[0], params.criterion, 0, search="exhaustive")
write_csv(outputs[0], model.ranking_)
