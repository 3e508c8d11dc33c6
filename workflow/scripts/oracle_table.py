from svskde.replication.designs import design
from svskde.replication.oracle import oracle_table
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

_, outputs, params, wildcards = begin(globals())
number, truth = int(wildcards.number), design(params.name, params.design)
write_csv(outputs[0], oracle_table(number, params.name, truth, params.sizes))
