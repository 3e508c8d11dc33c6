from svskde.paper.designs import design
from svskde.paper.running.job import begin
from svskde.paper.seeds import stream
from svskde.paper.tidy import write_rows

_, outputs, params, wildcards = begin(globals())
name, count = wildcards.design, int(wildcards.n)
rows = design(name, params.design).sample(count, stream(params.seed, "sample", name, count))
write_rows(outputs[0], rows, [f"x{j + 1}" for j in range(rows.shape[1])])
