from svskde.research.paper.figures import replication_figure
from svskde.research.paper.style import render
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
render(replication_figure, inputs.table, outputs, params.notice)
