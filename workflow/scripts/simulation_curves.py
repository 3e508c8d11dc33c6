from svskde.replication.histories import simulation_curves
from svskde.replication.tidy import read_all, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
history, baselines = read_all(inputs.histories), read_all(inputs.baselines)
write_csv(outputs[0], simulation_curves(history, baselines, params.budget))
