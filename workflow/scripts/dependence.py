from svskde.audit.studies.dependence import dependence_table
from svskde.replication.designs import design
from svskde.replication.tidy import read_tidy, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
truth, table = design("AR1", params.design), read_tidy(inputs.table)
write_csv(outputs[0], dependence_table(truth, table, params.repeats, params.seed))
