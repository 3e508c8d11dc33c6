from svskde.paper.designs import design
from svskde.paper.extension import comparison, designs
from svskde.paper.extension.real_data import real_rows
from svskde.paper.running.job import begin
from svskde.paper.seeds import stream
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params, wildcards = begin(globals())
name, settings = wildcards.name, params.settings
draw = design(name, params.design).sample if params.design else designs.SAMPLERS.get(name)
if draw:
    rows = draw(settings["simulated_rows"], stream(params.seed, "comparison", name, "rows"))
else:
    rows = read_rows(inputs.rows[0])[0] if inputs.rows else real_rows(name)
rows = comparison.prepared(name, rows, settings["most_rows"], params.seed)
methods = comparison.METHODS if wildcards.kind == "methods" else comparison.ABLATIONS
logs = comparison.held_out_logs(name, rows, methods, settings["folds"], params.used, params.seed)
write_csv(outputs[0], logs)
