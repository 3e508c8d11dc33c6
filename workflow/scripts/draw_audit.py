from pathlib import Path
from typing import Any

from svskde.audit.figures.against_paper import curves_figure, oracles_figure
from svskde.audit.figures.claims import overview_figure, specification_figure
from svskde.audit.figures.explanations import trajectory
from svskde.replication.style import render
from svskde.running.job import begin

FIGURES: dict[str, Any] = {
    "overview": overview_figure,
    "specification": specification_figure,
    "tables_vs_paper": oracles_figure,
    "trajectory": trajectory,
}

inputs, outputs, _, _ = begin(globals())
render(FIGURES.get(Path(outputs[0]).stem, curves_figure), inputs.table, outputs, lettered=False)
