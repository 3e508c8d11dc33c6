from pathlib import Path

from svskde.research.audit.readings import configured
from svskde.research.audit.table5.scores import last_scores
from svskde.research.paper.tidy import read_csv, read_rows, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
data = {}
for path in inputs.rows:
    reading, whitening = Path(path).stem.split(".")
    data[configured(params.svs, {"reading": reading, "whitening": whitening})] = read_rows(path)[0]
# Our whitening divides the covariance by N − 1. This reading, which we tried later, divides by N.
own = configured(params.svs, params.decathlon)
count = len(data[own])
data[own._replace(whitening=f"{own.whitening} by N")] = data[own] * (count / (count - 1)) ** 0.5
write_csv(outputs[0], last_scores(read_csv(inputs.last), read_tidy(inputs.paper), data, params.svs))
