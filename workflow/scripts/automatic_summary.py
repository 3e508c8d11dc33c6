import pandas as pd

from svskde.research.audit.studies.automatic import automatic_summary, on_real_rows
from svskde.research.paper.tidy import read_all, read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
real = (
    on_real_rows(read_rows(path)[0], scaling, params.folds, params.svs, params.seed)
    for path in inputs.rows
    for scaling in dict.fromkeys([params.whitening, "standardize"])
)
write_csv(outputs[0], pd.concat([automatic_summary(read_all(inputs.parts)), *real]))
