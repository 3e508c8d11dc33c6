import numpy as np

from svskde.research.running.job import begin
from svskde.svs.lscv import Lscv

begin(globals())
rows = np.random.default_rng(0).normal(size=(40, 2))
Lscv(rows, np.ones(2)).best(np.ones((1, 2)))
