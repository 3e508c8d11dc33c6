from pathlib import Path

import numpy as np
import pandas as pd

from svskde.research.audit.cells import printed_tau
from svskde.research.audit.readings import Reading
from svskde.research.audit.studies.ranks import rank_tests, under_other_reading
from svskde.research.paper.decathlon import totals
from svskde.research.paper.tidy import read_rows, read_tidy, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
rows = {Path(path).stem: read_rows(path)[0] for path in inputs.rows}
block = tuple(np.flatnonzero(printed_tau(read_tidy(inputs.paper))).tolist())
own = Reading(data=params.decathlon["reading"], whitening=params.decathlon["whitening"])
sums = totals(own.data, rows[own.data])
table, null = rank_tests(rows[own.data], sums, own, block, params.shuffles, params.seed)
readings = (Reading(data=data, whitening=whitening) for data, whitening in params.readings)
others = (
    under_other_reading(rows[each.data], each, block, params.other_shuffles, params.seed)
    for each in readings
    if each != own
)
write_csv(outputs.tests, pd.concat([table, *others]))
write_csv(outputs.null, pd.DataFrame({"log_p": null}))
