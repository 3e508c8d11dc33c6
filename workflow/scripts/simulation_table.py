from svskde.research.paper.histories import at_budgets, simulation_values
from svskde.research.paper.tidy import read_all, tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
history = at_budgets(read_all(inputs.histories), params.budgets)
values = simulation_values(history, read_all(inputs.baselines), params.generations)
write_csv(outputs[0], tidy(int(wildcards.number), values))
