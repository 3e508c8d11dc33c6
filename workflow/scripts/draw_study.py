from svskde.audit.figures.studies import FIGURES
from svskde.replication.style import render
from svskde.running.job import begin

inputs, outputs, _, wildcards = begin(globals())
render(FIGURES[wildcards.name], inputs.table, outputs)
