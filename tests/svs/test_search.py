"""The searches, on fitness functions whose optimum is known."""

import numpy as np
import pytest

from svskde.blockkde.fitting.stacking import stack
from svskde.svs.exhaustive import rank_all
from svskde.svs.fitness import CachedFitness
from svskde.svs.genetic import GeneticSettings, breed, evolve

TARGET = np.array([0, 3, 0, 0, 2, 1])


def distance(taus):
    return np.abs(taus - TARGET).sum(axis=1).astype(float), np.ones(len(taus))


def runs(count, **settings):
    streams = np.random.default_rng(0).spawn(count)
    return evolve(distance, 6, 6, GeneticSettings(generations=30, **settings), streams)


def test_the_ga_finds_the_optimum_and_never_loses_its_best():
    history = runs(5)
    assert (history.taus[:, -1] == TARGET).all()
    assert (history.taus.sum(axis=2) == 6).all()
    assert (np.diff(history.values, axis=1) <= 0).all()


def test_without_elites_the_best_can_be_lost():
    assert (np.diff(runs(5, elite_fraction=0).values, axis=1) > 0).any()


def test_a_run_does_not_depend_on_the_others():
    np.testing.assert_array_equal(runs(2).taus, runs(5).taus[:2])


def test_generation_one_is_the_best_of_the_initial_population():
    seen = []

    def fitness(taus):
        seen.append(taus)
        return distance(taus)

    history = evolve(fitness, 6, 6, GeneticSettings(generations=4), [np.random.default_rng(0)])
    assert [len(batch) for batch in seen] == [50] * 4
    assert history.values[0, 0] == distance(seen[0])[0].min()


def test_genes_mutate_swap_and_stay_at_their_rates(rng):
    parents = np.tile([[-1], [-2]], (500, 100))
    children = breed(parents, 5, GeneticSettings(crossover_rate=0.3, mutation_rate=0.1), rng)
    first, second = children[::2], children[1::2]
    assert ((first >= 0) == (second >= 0)).all() and ((first == -2) == (second == -1)).all()
    assert np.mean(first >= 0) == pytest.approx(0.1, abs=0.005)
    assert np.mean(first == -2) == pytest.approx(0.3, abs=0.007)
    assert np.mean((first == second)[first >= 0]) == pytest.approx(1 / 5, abs=0.02)


@pytest.mark.parametrize(("rule", "genes"), [("elite", {2, 4}), ("uniform", set(range(6)))])
def test_where_mutations_come_from(rng, rule, genes):
    parents = np.vstack([[2, 2, 4], np.zeros((99, 3), int)])
    settings = GeneticSettings(crossover_rate=0, mutation_rate=1, mutation=rule)
    assert set(breed(parents, 6, settings, rng).ravel()) == genes


def test_the_cache_evaluates_each_tau_once(rng):
    asked = []
    cached = CachedFitness(lambda taus: (asked.extend(map(tuple, taus)), distance(taus))[1])
    for _ in range(3):
        taus = rng.multinomial(2, [1 / 6] * 6, size=40)
        np.testing.assert_array_equal(cached(taus)[0], distance(taus)[0])
    assert len(asked) == len(set(asked))


def test_exhaustive_scores_every_tau():
    ranking = rank_all(distance, 6, 10)
    assert len(np.unique(ranking.taus, axis=0)) == len(ranking.values) == 3003
    assert (ranking.taus.sum(axis=1) == 10).all() and (np.diff(ranking.values) >= 0).all()
    np.testing.assert_array_equal(ranking.values, distance(ranking.taus)[0])


def test_stacking_recovers_mixing_weights(rng):
    x = rng.normal(size=4000) + np.where(rng.random(4000) < 0.3, -3, 3)
    logs = -0.5 * (x - np.array([[-3], [3], [12]])) ** 2
    np.testing.assert_allclose(stack(logs, np.full(4000, 1 / 4000)), [0.3, 0.7, 0], atol=0.02)
