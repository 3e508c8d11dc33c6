import pandas as pd

from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.studies.repeats import fresh_tables, outcomes, repeated_tables
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
multiverse, svs, rest = Multiverse.load(inputs.table), params.svs, (params.generations, params.seed)
tables = [
    *repeated_tables(multiverse, svs, params.sets, *rest),
    *fresh_tables(multiverse, svs, params.repeats, params.control_repeats, *rest),
]
write_csv(outputs.tables, pd.concat(tables))
endings, cells = outcomes(multiverse, svs, params.repeats * svs["n_runs"], *rest)
write_csv(outputs.endings, endings)
write_csv(outputs.cells, cells)
