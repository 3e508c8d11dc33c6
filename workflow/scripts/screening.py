from svskde.research.audit.screening import screening
from svskde.research.paper.tidy import read_all, read_csv, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
decathlon = (read_all(inputs.endings), read_all(inputs.cells)) if inputs.cells else None
write_csv(outputs[0], screening(read_tidy(inputs.paper), read_csv(inputs.across), decathlon))
