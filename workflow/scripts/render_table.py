from svskde.files.atomic import write_text
from svskde.research.paper.tables import arrange, to_latex, to_markdown
from svskde.research.paper.tidy import read_tidy
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
grid = arrange(read_tidy(inputs.table), params.notice)
write_text(outputs.tex, to_latex(grid))
write_text(outputs.md, to_markdown(grid))
