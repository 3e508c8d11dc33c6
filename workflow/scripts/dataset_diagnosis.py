import pandas as pd

from svskde.estimators.diagnosis import evidence_of, sentences_of, tables_of
from svskde.estimators.loading import load
from svskde.estimators.svs import SVSKDE
from svskde.files import escape
from svskde.files.atomic import write_text
from svskde.plots.diagnosis import diagnosis_figure
from svskde.research.paper.style import render
from svskde.research.paper.tables import markdown_table
from svskde.research.paper.tidy import write_csv, write_notes
from svskde.research.running.job import begin
from svskde.research.running.seeds import stream

inputs, outputs, params, wildcards = begin(globals())
model = load(inputs.model)
assert isinstance(model, SVSKDE)
try:
    found = model.diagnose(stream(params.seed, "diagnosis", wildcards.name))
except ValueError as error:
    # A table that is too small to diagnose still gets its other results.
    sentences, tables = [f"The block was not diagnosed. {error}"], []
    evidence = pd.DataFrame(columns=["quantity", "label", "value", "low", "high"])
else:
    sentences, tables, evidence = sentences_of(found), list(tables_of(found)), evidence_of(found)

write_csv(outputs.evidence, evidence)
write_notes(outputs.notes, [f"Diagnosis: {' '.join(sentences)}"])
render(diagnosis_figure, outputs.evidence, [outputs.png], params.notice, lettered=False)
parts = [
    escape.markdown(" ".join([*sentences, params.notice])) + "\n",
    "![The three checks](diagnosis.png)\n",
]
for table in tables:
    lines = [list(table), *table.to_numpy().tolist()]
    parts.append(markdown_table([list(map(escape.markdown, line)) for line in lines]))
write_text(outputs.text, "\n".join(parts))
