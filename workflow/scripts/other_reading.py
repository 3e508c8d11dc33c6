from svskde.audit.studies.finding import outcomes
from svskde.replication.tidy import read_rows, write_csv
from svskde.running.job import begin
from svskde.running.seeds import seed_for

inputs, outputs, params, wildcards = begin(globals())
seed = seed_for(params.seed, "sensitivity", wildcards.setting, wildcards.choice)
found = outcomes(read_rows(inputs.rows)[0], params.svs, seed)
write_csv(outputs[0], found.assign(setting=wildcards.setting, choice=wildcards.choice))
