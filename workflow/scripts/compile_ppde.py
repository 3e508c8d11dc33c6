import numpy as np

from svskde.research.paper.ppde import PPDE
from svskde.research.running.job import begin

begin(globals())
PPDE(max_ridges=1, random_state=0).fit(np.random.default_rng(0).normal(size=(40, 2)))
