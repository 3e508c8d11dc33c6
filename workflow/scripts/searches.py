from pathlib import Path

import pandas as pd

from svskde.audit.studies.searches import success_curves
from svskde.replication.tidy import read_csv, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
curves = [
    success_curves(path.stem, read_csv(path), params.svs[path.stem], params.runs, params.seed)
    for path in map(Path, inputs.rankings)
]
write_csv(outputs[0], pd.concat(curves))
