from svskde.comparison import designs, held_out
from svskde.comparison.real_data import real_rows
from svskde.replication.designs import design
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin
from svskde.running.seeds import stream

inputs, outputs, params, wildcards = begin(globals())
name, settings = wildcards.name, params.settings
draw = design(name, params.design).sample if params.design else designs.SAMPLERS.get(name)
if draw:
    rows = draw(settings["simulated_rows"], stream(params.seed, "comparison", name, "rows"))
else:
    rows = read_rows(inputs.rows[0])[0] if inputs.rows else real_rows(name)
rows = held_out.prepared(name, rows, settings["most_rows"], params.seed)
methods = held_out.METHODS if wildcards.kind == "methods" else held_out.ABLATIONS
logs = held_out.held_out_logs(name, rows, methods, settings["folds"], params.used, params.seed)
write_csv(outputs[0], logs)
