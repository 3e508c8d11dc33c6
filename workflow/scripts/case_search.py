from svskde.research.paper.runs import genetic_runs
from svskde.research.paper.tidy import read_rows, write_csv
from svskde.research.running.job import begin
from svskde.research.running.seeds import seed_for
from svskde.svs.frames import history_frame

inputs, outputs, params, _ = begin(globals())
(rows, _), budget = read_rows(inputs.rows), params.svs["budget"]
fit = genetic_runs(rows, params.svs, budget, seed_for(params.seed, "case", "decathlon"))
write_csv(outputs[0], history_frame(fit).assign(design="decathlon", N=len(rows), b=budget))
