from svskde.replication.designs import design
from svskde.replication.simulation import monte_carlo
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin
from svskde.running.seeds import seed_for

inputs, outputs, params, wildcards = begin(globals())
name, budget = wildcards.design, int(wildcards.b)
rows, _ = read_rows(inputs.rows)
seed = seed_for(params.seed, "genetic", name, len(rows), budget)
write_csv(
    outputs[0], monte_carlo(name, design(name, params.design), rows, budget, params.svs, seed)
)
