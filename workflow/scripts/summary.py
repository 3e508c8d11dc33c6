import json

from svskde.files.atomic import write_text
from svskde.research.article.summary import summary_markdown
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
write_text(outputs[0], summary_markdown(results, config, wildcards.variant, params.notice))
