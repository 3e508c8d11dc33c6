from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import configured, crossed, every_reading
from svskde.research.paper.tidy import read_rows
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
base = configured(params.svs, params.decathlon)
readings = every_reading(base) if params.decathlon else crossed(base)
multiverse = Multiverse(read_rows(inputs.rows)[0], readings, params.svs, params.svs["budget"])
multiverse.table.complete()
multiverse.save(outputs[0])
