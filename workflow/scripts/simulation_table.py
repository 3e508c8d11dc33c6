from svskde.paper.histories import simulation_values
from svskde.paper.running.job import begin
from svskde.paper.tidy import read_all, tidy, write_csv

inputs, outputs, params, wildcards = begin(globals())
values = simulation_values(
    read_all(inputs.histories), read_all(inputs.baselines), params.generations
)
write_csv(outputs[0], tidy(int(wildcards.number), values))
