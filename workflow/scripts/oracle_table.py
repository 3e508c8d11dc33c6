from svskde.research.paper.designs import design
from svskde.research.paper.oracle import oracle_table
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, wildcards = begin(globals())
number, truth = int(wildcards.number), design(params.name, params.design)
write_csv(outputs[0], oracle_table(number, params.name, truth, params.sizes))
