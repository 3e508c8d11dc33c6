import numpy as np

from svskde.research.audit.fitness.genetic import generations
from svskde.research.audit.fitness.table import FitnessTable
from svskde.research.running.job import begin
from svskde.svs.genetic import GeneticSettings

begin(globals())
generator, ones = np.random.default_rng(0), np.ones(2)
for widths in ({"a": ones}, {"a": ones, "b": ones}):
    table = FitnessTable(generator.normal(size=(40, 2)), {"grid": ones}, widths, 2)
    list(generations(table, [(0, "elite")], GeneticSettings(generations=2), 1, generator))
