import pandas as pd

from svskde.research.comparison import summaries
from svskde.research.paper.tidy import read_all, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
logs = read_all(inputs.methods)
table = summaries.paired(logs, params.real)
write_csv(outputs.comparison, table)
write_csv(outputs.standings, summaries.standings(table))
write_csv(outputs.fit_times, summaries.fit_times(logs))
ablated = pd.concat([logs[logs["method"] == "BlockKDE"], read_all(inputs.ablations)])
write_csv(outputs.ablation, summaries.paired(ablated, params.real))
