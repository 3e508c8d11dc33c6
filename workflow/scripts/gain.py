from svskde.research.audit.studies.gain import gain_table
from svskde.research.paper.designs import design
from svskde.research.paper.tidy import read_csv, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, wildcards = begin(globals())
name, values = wildcards.design, read_csv(inputs.values_of_samples)
write_csv(
    outputs[0], gain_table(name, design(name, params.design), values, params.svs, params.seed)
)
