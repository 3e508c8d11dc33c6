from svskde.paper.figures.studies import FIGURES
from svskde.paper.figures.style import render
from svskde.paper.running.job import begin

inputs, outputs, _, wildcards = begin(globals())
render(FIGURES[wildcards.name], inputs.table, outputs)
