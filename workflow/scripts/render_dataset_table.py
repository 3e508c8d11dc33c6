from dataclasses import replace
from pathlib import Path

from svskde.files.atomic import write_text
from svskde.research.paper.tables import arrange, to_latex, to_markdown
from svskde.research.paper.tidy import read_tidy
from svskde.research.running.defaults import as_yaml
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
table = read_tidy(inputs.table)
settings = f"N = {table['N'].iloc[0]:,}, and the whitening is {params.whitening}."
if params.svs["budget"] != "auto":
    settings += f" The grid for h is {as_yaml(params.svs['bandwidth_grid'])}."
notes = [line for path in inputs.notes for line in Path(path).read_text("utf-8").splitlines()]
grid = replace(arrange(table, f"{settings} {params.notice}"), notes=notes)
write_text(outputs.tex, to_latex(grid))
write_text(outputs.md, to_markdown(grid))
