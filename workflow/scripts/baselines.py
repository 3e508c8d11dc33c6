from svskde.paper.baselines import baseline_values
from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.seeds import seed_for
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params, wildcards = begin(globals())
name = wildcards.design
rows, _ = read_rows(inputs.rows)
truth, seed = design(name, params.design), seed_for(params.seed, "baselines", name, len(rows))
write_csv(outputs[0], baseline_values(name, truth, rows, seed, params.rule, **params.baselines))
