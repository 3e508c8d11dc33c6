import json
from pathlib import Path

from svskde.files.atomic import write_text
from svskde.research.article.report import report_page
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.paper.exhibits import exhibits
from svskde.research.running.job import begin
from svskde.research.running.provenance import provenance

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
shown = exhibits(params.origins, inputs.captions, config, params.notice)
sources = provenance(Path(inputs.record), Path(inputs.paper))
write_text(outputs[0], report_page(results, config, inputs.captions, shown, sources))
