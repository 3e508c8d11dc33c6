from svskde.research.paper.histories import case_values, tau_columns
from svskde.research.paper.tidy import decade, read_csv, read_rows, tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
history = read_csv(inputs.history, design=str)
values = case_values(history, params.generations)
if wildcards.get("name"):
    # A user's table has its own unit for LSCV, and its own column names.
    names = dict(zip(tau_columns(history), read_rows(inputs.rows)[1], strict=True))
    table = tidy(5, values, decade(history["lscv"]))
    write_csv(outputs[0], table.assign(label=table["quantity"].map(names)))
else:
    write_csv(outputs[0], tidy(5, values))
