import pandas as pd

from svskde.audit.fitness.multiverse import Multiverse
from svskde.audit.readings import configured, crossed
from svskde.audit.studies.repeats import fresh_tables
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
# The tables carry the configured reading, as they would if the wrong whitening were a mistake.
readings = crossed(configured(params.svs, params.decathlon))
multiverse = Multiverse(read_rows(inputs.rows)[0], readings, params.svs, params.svs["budget"])
tables = fresh_tables(multiverse, params.svs, params.repeats, 0, params.generations, params.seed)
write_csv(outputs[0], pd.concat(tables).assign(source="wrong_whitening"))
