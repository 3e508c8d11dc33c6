import pandas as pd

from svskde.research.audit.studies.automatic import automatic_results
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

_, outputs, params, wildcards = begin(globals())
repeats = range(1, params.samples + 1)
settings = params.rows, params.budget, repeats, params.designs, params.svs, params.seed
parts = (automatic_results(wildcards.hidden, size, *settings) for size in params.variables)
write_csv(outputs[0], pd.concat(parts))
