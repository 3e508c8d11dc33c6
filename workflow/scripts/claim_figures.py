from svskde.audit.overview import claim_readings, overview
from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
results = Results(inputs, configured(*params.reading))
write_csv(outputs.overview, overview(results))
write_csv(outputs.specification, claim_readings(results))
