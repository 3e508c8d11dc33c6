from svskde.audit.readings import Reading
from svskde.audit.results import Results
from svskde.audit.verdicts import reading_verdicts
from svskde.replication.tidy import write_csv
from svskde.running.job import begin

inputs, outputs, _, _ = begin(globals())
results = Results(inputs, Reading())
write_csv(outputs[0], reading_verdicts(results))
