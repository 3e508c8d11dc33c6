from svskde.paper.running.job import begin
from svskde.paper.seeds import seed_for
from svskde.paper.studies.finding import outcomes
from svskde.paper.tidy import read_rows, write_csv

inputs, outputs, params, wildcards = begin(globals())
seed = seed_for(params.seed, "sensitivity", wildcards.setting, wildcards.choice)
found = outcomes(read_rows(inputs.rows)[0], params.svs, seed)
write_csv(outputs[0], found.assign(setting=wildcards.setting, choice=wildcards.choice))
