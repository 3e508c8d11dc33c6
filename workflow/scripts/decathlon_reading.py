from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
from pathlib import Path
from svskde.paper.decathlon import reading
from svskde.paper.tidy import read_csv, write_csv

inputs, outputs, _ = begin(snakemake)
paths = [Path(inputs.tables, f"{name}.csv") for name in ("decathlon", "decathlon_raw")]
if not paths[0].exists():
    raise SystemExit("The decathlon data were not found. Put scar's files into resources/scar/.")
write_csv(outputs[0], reading(snakemake.wildcards.reading, *map(read_csv, paths)))
