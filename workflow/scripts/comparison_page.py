import json
from pathlib import Path

from svskde.files.atomic import write_text
from svskde.research.comparison.page import comparison_page
from svskde.research.paper.exhibits import exhibits
from svskde.research.running.job import begin
from svskde.research.running.provenance import provenance

inputs, outputs, params, _ = begin(globals())
shown = exhibits(params.origins, inputs.captions, json.loads(params.config), params.notice)
write_text(outputs[0], comparison_page(inputs.results, shown, provenance(Path(inputs.record))))
