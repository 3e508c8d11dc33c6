import json
from pathlib import Path

from svskde.audit.report import report_page
from svskde.audit.results import Results
from svskde.io.atomic import write_text
from svskde.running.job import begin
from svskde.running.provenance import provenance

inputs, outputs, params, _ = begin(globals())
origin = provenance(Path(inputs.paper), Path(inputs.record))
page = report_page(Results(inputs), inputs.captions, json.loads(params.config), origin)
write_text(outputs[0], page)
