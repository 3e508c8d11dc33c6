import json

from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.summary import summary_markdown
from svskde.files.atomic import write_text
from svskde.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
write_text(outputs[0], summary_markdown(results, config, wildcards.variant, params.notice))
