from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.seeds import seed_for
from svskde.paper.simulation import monte_carlo
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params, wildcards = begin(globals())
name, budget = wildcards.design, int(wildcards.b)
rows, _ = read_rows(inputs.rows)
seed = seed_for(params.seed, "genetic", name, len(rows), budget)
write_csv(
    outputs[0], monte_carlo(name, design(name, params.design), rows, budget, params.svs, seed)
)
