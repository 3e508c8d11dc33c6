import numpy as np

from svskde.estimators.svs import SVSKDE
from svskde.running.job import begin

begin(globals())
rows = np.random.default_rng(0).normal(size=(40, 2))
SVSKDE(random_state=0).fit(rows).score_samples(rows)
