from svskde.paper.figures.replication import replication_figure
from svskde.paper.figures.style import render
from svskde.paper.running.job import begin

inputs, outputs, _, _ = begin(globals())
render(replication_figure, inputs.table, outputs)
