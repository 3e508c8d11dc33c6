from svskde.paper.running.job import begin
from svskde.paper.runs import fit_svs
from svskde.paper.seeds import seed_for
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params, _ = begin(globals())
rows, _ = read_rows(inputs.rows)
model = fit_svs(rows, params.svs, seed_for(params.seed, "case", params.name))
write_csv(outputs[0], model.history_.assign(design=params.name, N=len(rows), b=model.tau_.sum()))
