import json
from pathlib import Path

from svskde import __version__
from svskde.audit.readings import configured
from svskde.audit.results import Results
from svskde.audit.writing.article import article_pdf
from svskde.io.atomic import replacing
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
pdf = article_pdf(results, config, inputs.figures, inputs.captions, __version__)
with replacing(outputs[0]) as scratch:
    Path(scratch).write_bytes(pdf)
