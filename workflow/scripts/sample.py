from svskde.research.paper.designs import design
from svskde.research.paper.tidy import write_rows
from svskde.research.running.job import begin
from svskde.research.running.seeds import stream

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.design, int(wildcards.n)
rows = design(name, params.design).sample(count, stream(params.seed, "sample", name, count))
write_rows(outputs[0], rows, [f"x{j + 1}" for j in range(rows.shape[1])])
