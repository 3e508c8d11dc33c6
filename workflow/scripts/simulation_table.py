from svskde.replication.histories import simulation_values
from svskde.replication.tidy import read_all, tidy, write_csv
from svskde.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
values = simulation_values(
    read_all(inputs.histories), read_all(inputs.baselines), params.generations
)
write_csv(outputs[0], tidy(int(wildcards.number), values))
