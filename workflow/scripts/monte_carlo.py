import pandas as pd

from svskde.replication.designs import design
from svskde.replication.simulation import monte_carlo
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin
from svskde.running.seeds import seed_for

inputs, outputs, params, wildcards = begin(globals())
name, (rows, _) = wildcards.design, read_rows(inputs.rows)
truth = design(name, params.design)
seeds = {b: seed_for(params.seed, "genetic", name, len(rows), b) for b in params.budgets}
runs = [monte_carlo(name, truth, rows, b, params.svs, seed) for b, seed in seeds.items()]
write_csv(outputs[0], pd.concat(runs))
