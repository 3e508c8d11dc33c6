import json

from svskde.research.article.errata import errata
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
write_csv(outputs[0], errata(results, config))
