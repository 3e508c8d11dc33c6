from itertools import product

import pandas as pd

from svskde.research.audit.studies.power import FORMS, planted_tests, rank_power
from svskde.research.paper.tidy import read_csv, read_rows, write_csv
from svskde.research.running.job import begin

inputs, outputs, params, _ = begin(globals())
white, repeats = read_rows(inputs.rows)[0], range(1, params.samples + 1)
tests = pd.concat(
    planted_tests(white, params.whitening, form, float(strength), repeats, params.seed)
    for form, strength in product(FORMS, params.strengths)
)
write_csv(outputs[0], rank_power(tests, read_csv(inputs.rank_null)))
