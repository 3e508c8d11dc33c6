from pathlib import Path

import pandas as pd

from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.studies.searches import success_curves
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
problems = {Path(path).stem: Multiverse.load(path) for path in inputs.tables}
curves = [
    success_curves(name, multiverse, params.svs[name], params.runs, params.seed)
    for name, multiverse in problems.items()
]
write_csv(outputs[0], pd.concat(curves))
