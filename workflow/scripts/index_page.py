import json
from pathlib import Path

from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.index import index_page
from svskde.files.atomic import write_text
from svskde.running.job import begin
from svskde.running.links import Links

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs.results, configured(config["svs"], config["decathlon"]))
links = Links(Path(inputs.settings).parent)
page = index_page(results, config, inputs.captions, params.origins, links, params.notice)
write_text(outputs[0], page)
