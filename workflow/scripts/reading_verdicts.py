from svskde.research.audit.readings import Reading
from svskde.research.audit.results import Results
from svskde.research.audit.verdicts import reading_verdicts
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
results = Results(inputs, Reading())
write_csv(outputs[0], reading_verdicts(results))
