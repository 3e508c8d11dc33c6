from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import configured, crossed
from svskde.research.audit.studies.repeats import outcomes
from svskde.research.paper.tidy import read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
readings = crossed(configured(params.svs, dict(wildcards.items())))
multiverse = Multiverse(read_rows(inputs.rows)[0], readings, params.svs, params.svs["budget"])
endings, cells = outcomes(multiverse, params.svs, params.runs, params.generations, params.seed)
write_csv(outputs.endings, endings)
write_csv(outputs.cells, cells)
