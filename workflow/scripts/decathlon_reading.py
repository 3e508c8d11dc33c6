from pathlib import Path

from svskde.research.paper.decathlon import reading
from svskde.research.paper.tidy import read_csv, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, wildcards = begin(globals())
paths = [Path(inputs.tables, f"{name}.csv") for name in ("decathlon", "decathlon_raw")]
if not paths[0].exists():
    raise SystemExit("The decathlon data were not found. Put scar's files into resources/scar/.")
write_csv(outputs[0], reading(wildcards.reading, *map(read_csv, paths)))
