from svskde.research.audit.overview import claim_readings, overview
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
results = Results(inputs, configured(*params.reading))
write_csv(outputs.overview, overview(results))
write_csv(outputs.specification, claim_readings(results))
