from svskde.io.atomic import write_text
from svskde.paper.running.job import begin
from svskde.paper.tables import arrange, to_latex, to_markdown
from svskde.paper.tidy import read_tidy

inputs, outputs, _, _ = begin(globals())
grid = arrange(read_tidy(inputs.table))
write_text(outputs.tex, to_latex(grid))
write_text(outputs.md, to_markdown(grid))
