from svskde.research.audit.table5.decoding import decoded_sets
from svskde.research.paper.histories import final
from svskde.research.paper.tidy import read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
sets = decoded_sets(read_tidy(inputs.paper))
write_csv(outputs.sets, sets)
write_csv(outputs.last, final(sets).drop(columns="set"))
