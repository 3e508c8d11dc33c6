from svskde.research.article.evidence import claim_verdicts
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.paper.tidy import write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
results = Results(inputs, configured(*params.reading))
write_csv(outputs[0], claim_verdicts(results, results.whole("readings")))
