import json

from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.errata import errata
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
write_csv(outputs[0], errata(results, config))
