from svskde.paper.histories import simulation_curves
from svskde.paper.running.job import begin
from svskde.paper.tidy import read_all, write_csv

inputs, outputs, params, _ = begin(globals())
history, baselines = read_all(inputs.histories), read_all(inputs.baselines)
write_csv(outputs[0], simulation_curves(history, baselines, params.budget))
