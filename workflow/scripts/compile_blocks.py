import numpy as np

from svskde.estimators.block import BlockKDE
from svskde.research.running.job import begin

begin(globals())
rows = np.random.default_rng(0).normal(size=(80, 3)).cumsum(axis=1)
BlockKDE(kinds="continuous", random_state=0).fit(rows).score_samples(rows)
