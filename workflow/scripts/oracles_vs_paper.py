import pandas as pd

from svskde.research.audit.against_paper import oracles_against_paper
from svskde.research.paper.tidy import read_csv, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, _, _ = begin(globals())
ours = pd.concat(map(read_tidy, inputs.tables))
write_csv(outputs[0], oracles_against_paper(ours, read_csv(inputs.verdicts, paper=str)))
