import json
from pathlib import Path

from svskde.files.atomic import replacing, write_text
from svskde.research.paper import scar
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin
from svskde.research.running.receipts import remove_made_from

_, outputs, params, _ = begin(globals())
found = scar.acquire(**params.data)
if not found.source:
    # No rule would make them again, so they would pass for results of the current config.
    remove_made_from(outputs.tables)
Path(outputs.tables).mkdir(exist_ok=True)
for name, table in found.tables.items():
    write_csv(Path(outputs.tables, f"{name}.csv"), table)
# The tests use these where the data were downloaded.
for name, content in found.files.items():
    with replacing(Path(outputs.tables, name)) as scratch:
        scratch.write_bytes(content)
checksums = {f"the values in {name}": scar.value_checksum(t) for name, t in found.tables.items()}
record = {"source": found.source, "attempts": found.attempts, "sha256": checksums}
write_text(outputs.record, json.dumps(record | {"stamp": params.stamp}, indent=2))
