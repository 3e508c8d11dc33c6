from svskde.audit.fitness.multiverse import Multiverse
from svskde.audit.readings import configured, crossed, every_reading
from svskde.replication.tidy import read_rows
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
base = configured(params.svs, params.decathlon)
readings = every_reading(base) if params.decathlon else crossed(base)
multiverse = Multiverse(read_rows(inputs.rows)[0], readings, params.svs, params.svs["budget"])
multiverse.table.complete()
multiverse.save(outputs[0])
