import pandas as pd

from svskde.research.paper.designs import design
from svskde.research.paper.simulation import monte_carlo
from svskde.research.paper.tidy import read_rows, write_csv
from svskde.research.running.job import begin
from svskde.research.running.seeds import seed_for

inputs, outputs, params, wildcards = begin(globals())
name, (rows, _) = wildcards.design, read_rows(inputs.rows)
truth = design(name, params.design)
seeds = {b: seed_for(params.seed, "genetic", name, len(rows), b) for b in params.budgets}
runs = [monte_carlo(name, truth, rows, b, params.svs, seed) for b, seed in seeds.items()]
write_csv(outputs[0], pd.concat(runs))
