from svskde.paper.designs import design
from svskde.paper.oracle import oracle_table
from svskde.paper.running.job import begin
from svskde.paper.tidy import write_csv

_, outputs, params, wildcards = begin(globals())
number, truth = int(wildcards.number), design(params.name, params.design)
write_csv(outputs[0], oracle_table(number, params.name, truth, params.sizes))
