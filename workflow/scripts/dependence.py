from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.studies.theorems import dependence_table
from svskde.paper.tidy import read_tidy, write_csv

inputs, outputs, params, _ = begin(globals())
truth, table = design("AR1", params.design), read_tidy(inputs.table)
write_csv(outputs[0], dependence_table(truth, table, params.repeats, params.seed))
