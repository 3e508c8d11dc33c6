from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import crossed
from svskde.research.audit.table5.scores import trajectory
from svskde.research.paper.tidy import read_csv, read_tidy, write_csv
from svskde.research.running.job import begin
from svskde.research.running.seeds import stream

inputs, outputs, params, _ = begin(globals())
multiverse, svs = Multiverse.load(inputs.table), params.svs
generator, main = stream(params.seed, "trajectory"), crossed(multiverse.readings[0])
leaders = multiverse.leaders(svs, params.repeats * svs["n_runs"], generator, main)
tables = read_csv(inputs.sets), read_tidy(inputs.paper), read_csv(inputs.replications)
write_csv(outputs[0], trajectory(*tables, multiverse, leaders, svs))
