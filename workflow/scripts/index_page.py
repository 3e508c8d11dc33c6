import json
from pathlib import Path

from svskde.files.atomic import write_text
from svskde.research.article.index import index_page
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.running.job import begin
from svskde.research.running.links import Links

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs.results, configured(config["svs"], config["decathlon"]))
links = Links(Path(inputs.settings).parent)
page = index_page(results, config, inputs.captions, params.origins, links, params.notice)
write_text(outputs[0], page)
