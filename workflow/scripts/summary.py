import json

from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.summary import as_printed_markdown, summary_markdown
from svskde.io.atomic import write_text
from svskde.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
results, config = Results(inputs, configured(*params.reading)), json.loads(params.config)
text = as_printed_markdown(results) if wildcards.variant else summary_markdown(results, config)
write_text(outputs[0], text)
