from svskde.research.audit.figures.catalogue import FIGURES
from svskde.research.paper.style import render
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
render(FIGURES[wildcards.name], inputs.table, outputs, params.notice)
