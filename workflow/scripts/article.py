import json
from pathlib import Path

from svskde import __version__
from svskde.files.atomic import replacing
from svskde.research.article.article import Imprint, article_pdf
from svskde.research.audit.readings import configured
from svskde.research.audit.results import Results
from svskde.research.running.job import begin
from svskde.research.running.origins import computed_by
from svskde.research.running.provenance import made_with

inputs, outputs, params, _ = begin(globals())
config = json.loads(params.config)
results = Results(inputs, configured(config["svs"], config["decathlon"]))
scripts = {file: computed_by(origin)[1] for file, origin in params.origins.items()}
imprint = Imprint(__version__, made_with(), scripts, params.notice)
pdf = article_pdf(results, config, inputs.figures, inputs.captions, imprint)
with replacing(outputs[0]) as scratch:
    Path(scratch).write_bytes(pdf)
