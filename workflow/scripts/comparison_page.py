import json
from pathlib import Path

from svskde.comparison.page import comparison_page
from svskde.files.atomic import write_text
from svskde.replication.exhibits import exhibits
from svskde.running.job import begin
from svskde.running.provenance import provenance

inputs, outputs, params, _ = begin(globals())
shown = exhibits(params.origins, inputs.captions, json.loads(params.config), params.notice)
write_text(outputs[0], comparison_page(inputs.results, shown, provenance(Path(inputs.record))))
