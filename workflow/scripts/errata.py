from svskde.audit.errata import errata
from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
results = Results(inputs, configured(*params.reading))
write_csv(outputs[0], errata(results))
