from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.table5.fragility import fragility
from svskde.research.paper.tidy import read_csv, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
tables = read_tidy(inputs.paper), read_tidy(inputs.ours), read_csv(inputs.replications)
settings = params.svs, params.sets, params.generations, params.seed
write_csv(outputs[0], fragility(*tables, Multiverse.load(inputs.table), *settings))
