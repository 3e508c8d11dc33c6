"""The audit's shared table of fitness and its compiled GA, against the library's own."""

from dataclasses import replace

import numpy as np
import pytest

from svskde.research.audit.fitness.genetic import generations
from svskde.research.audit.fitness.table import FitnessTable
from svskde.research.paper.bandwidths import GRIDS, grid_for
from svskde.research.paper.designs import ar1, j1
from svskde.svs.bandwidths import RULES, marginal_bandwidths
from svskde.svs.fitness import taus_of
from svskde.svs.genetic import GeneticSettings, evolve
from svskde.svs.lscv import Lscv


def table_of(rows, budget, rules=RULES):
    mass = np.full(len(rows), 1 / len(rows))
    widths = {rule: marginal_bandwidths(rows, mass, rule) for rule in rules}
    return FitnessTable(rows, {grid: grid_for(rows, grid) for grid in GRIDS}, widths, budget)


@pytest.mark.parametrize("rules", [RULES[:1], RULES[:2], RULES])
@pytest.mark.parametrize(("count", "budget"), [(33, 3), (250, 5), (128, 10)])
@pytest.mark.parametrize("truth", [j1(10, 0.6, 1.2, [0.7, 0.7, -0.7]), ar1(6, 0.4)])
def test_every_criterion_agrees_with_the_exact_lscv(truth, count, budget, rules, rng):
    rows = truth.sample(count, rng)
    rows[0, 0] = 1e4  # Beyond the last bin.
    table = table_of(rows, budget, rules)
    genes = rng.integers(truth.size, size=(60, budget))
    places = table.places(genes)
    for column, (grid, rule) in enumerate(table.criteria):
        exact = Lscv(rows, table.widths[rule])
        values, bandwidths = exact.best(taus_of(genes, truth.size), grid_for(rows, grid))
        scale = np.exp(exact.log_scale)
        np.testing.assert_allclose(table.values[places, column] / scale, values, 2e-4, 1e-6)
        np.testing.assert_allclose(table.gains(places, column), exact.gain(values), atol=3e-4)
        assert np.mean(table.bandwidths[places, column] == bandwidths) > 0.95


def test_each_tau_has_one_row_however_the_table_grew(rng):
    table = table_of(rng.normal(size=(20, 6)), 4)
    asked = [rng.integers(6, size=(count, 4)) for count in (1, 7, 300)]
    places = [table.places(genes) for genes in asked]
    table.complete()
    assert len(table) == 126 == len(np.unique(table.taus(np.arange(126)), axis=0))
    for genes, own in zip(asked, places, strict=True):
        assert (table.places(genes[:, ::-1]) == own).all()
        assert (table.taus(own) == taus_of(genes, 6)).all()
    on_two = table.taus(table.on_subset([1, 4]))
    assert on_two[:, [1, 4]].tolist() == [[3, 1], [2, 2], [1, 3]]


class Replay:
    """Gives the library's GA the random numbers that the compiled one draws for one run."""

    def __init__(self, seed, runs, run):
        self.generator, self.runs, self.run, self.draws = (
            np.random.default_rng(seed),
            runs,
            run,
            None,
        )

    def random(self, shape):
        self.draws = self.generator.random((self.runs, shape[0], shape[2], 3))[self.run]
        return self.draws[:, None, :, 0]

    def integers(self, high, size):
        if self.draws is None:
            return self.generator.integers(high, size=(self.runs, *size))[self.run]
        return (self.draws[:, :, 1:].transpose(0, 2, 1) * high).astype(int)


@pytest.mark.parametrize("elite_fraction", [0, 0.2, 1])
def test_the_compiled_ga_takes_the_same_steps_as_the_librarys(elite_fraction, rng):
    table = table_of(rng.normal(size=(40, 8)), 6)
    settings = GeneticSettings(10, 25, 0.4, 0.15, elite_fraction)
    lanes = [(0, "uniform"), (0, "elite"), (8, "uniform"), (4, "elite")]
    steps = generations(table, lanes, settings, 3, np.random.default_rng(5))
    leaders = np.stack([leader for leader, _ in steps], axis=2)
    for (column, rule), own in zip(lanes, leaders, strict=True):

        def fitness(taus, column=column):
            places = table.places(np.array([np.repeat(np.arange(8), tau) for tau in taus]))
            return table.values[places, column], table.bandwidths[places, column]

        replays = [Replay(5, 3, run) for run in range(3)]
        history = evolve(fitness, 8, 6, replace(settings, mutation=rule), replays)
        assert (history.taus == table.taus(own)).all()
    assert elite_fraction == 1 or (leaders[0] != leaders[1]).any()
