import pandas as pd

from svskde.research.audit.joint import joint_tests
from svskde.research.audit.readings import configured, under
from svskde.research.audit.studies.controls import CORRECT
from svskde.research.audit.values import value_verdicts
from svskde.research.paper.tidy import read_all, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
reading, paper = configured(*params.reading), read_tidy(inputs.paper)
ours = pd.concat(map(read_tidy, inputs.tables), ignore_index=True)
replications = read_all(inputs.replications)
right = under(replications[replications["source"] == CORRECT], reading)
write_csv(outputs.verdicts, value_verdicts(paper, ours, right))
write_csv(outputs.joint, joint_tests(paper, ours, replications, reading))
