import json
from pathlib import Path

from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.report import report_page
from svskde.files.atomic import write_text
from svskde.replication.exhibits import exhibits
from svskde.running.job import begin
from svskde.running.provenance import provenance

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
shown = exhibits(params.origins, inputs.captions, config, params.notice)
sources = provenance(Path(inputs.record), Path(inputs.paper))
write_text(outputs[0], report_page(results, config, inputs.captions, shown, sources))
