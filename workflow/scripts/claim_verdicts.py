from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.evidence import claim_verdicts
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
results = Results(inputs, configured(*params.reading))
write_csv(outputs[0], claim_verdicts(results, results.whole("readings")))
