from snakemake.iocontainers import snakemake

from svskde.paper.running.job import begin
import json
from pathlib import Path
from svskde.io.atomic import write_text
from svskde.paper.audit.provenance import provenance
from svskde.paper.audit.report import report_page
from svskde.paper.audit.results import Results

inputs, outputs, params = begin(snakemake)
origin = provenance(Path(inputs.paper), Path(inputs.record))
page = report_page(Results(inputs), inputs.captions, json.loads(params.config), origin)
write_text(outputs[0], page)
