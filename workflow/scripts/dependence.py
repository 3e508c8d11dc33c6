from svskde.research.audit.studies.dependence import dependence_table
from svskde.research.paper.designs import design
from svskde.research.paper.tidy import read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
truth, table = design("AR1", params.design), read_tidy(inputs.table)
write_csv(outputs[0], dependence_table(truth, table, params.repeats, params.seed))
