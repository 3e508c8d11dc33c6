from svskde.audit.studies.searches import repeated_table
from svskde.replication.tidy import read_csv, read_rows, write_csv
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
ranking, count = read_csv(inputs.ranking), len(read_rows(inputs.rows)[0])
values, shares = repeated_table(
    ranking, params.svs, params.repeats, params.generations, params.seed
)
write_csv(outputs.everything, values.assign(design="decathlon", N=count, b=params.svs["budget"]))
write_csv(outputs.shares, shares)
