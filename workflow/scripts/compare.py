from svskde.research.comparison import held_out
from svskde.research.paper.tidy import read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
name, settings = wildcards.name, params.settings
supplied = read_rows(inputs.rows[0])[0] if inputs.rows else None
rows = held_out.rows_of(name, params.design, supplied, settings, params.seed)
methods = held_out.METHODS if wildcards.kind == "methods" else held_out.ABLATIONS
logs = held_out.held_out_logs(name, rows, methods, settings["folds"], params.used, params.seed)
write_csv(outputs[0], logs)
