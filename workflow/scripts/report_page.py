import json
from pathlib import Path

from svskde.io.atomic import write_text
from svskde.paper.audit.provenance import provenance
from svskde.paper.audit.report import report_page
from svskde.paper.audit.results import Results
from svskde.paper.running.job import begin

inputs, outputs, params, _ = begin(globals())
origin = provenance(Path(inputs.paper), Path(inputs.record))
page = report_page(Results(inputs), inputs.captions, json.loads(params.config), origin)
write_text(outputs[0], page)
