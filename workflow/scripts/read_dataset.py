from dataclasses import fields

from svskde.blockkde.columns.inputs import training_rows
from svskde.files.columns import numeric_columns
from svskde.files.reading.table import Options
from svskde.files.tables import read_table
from svskde.research.paper.tidy import write_notes, write_rows
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
options = params.options
names = [field.name for field in fields(Options) if field.name in options]
reading = {name: options[name] for name in names}
for name in "missing", "not_missing":
    reading[name] = [str(value) for value in options.get(name, [])]
table = read_table(inputs.table, Options(**reading))
numbers = numeric_columns(table, options.get("columns"), options.get("drop_missing", False))
print(*numbers.notices, sep="\n")
write_notes(outputs.notes, numbers.notices)
rows = training_rows(numbers.values, None)[0]
write_rows(outputs.rows, rows, numbers.values.columns)
