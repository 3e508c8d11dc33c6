"""EM with levels and gaps, against a naive step and against known answers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

import naive_block
from support import em_rows
from svskde.blockkde.columns.variable import Cells
from svskde.blockkde.fitting import em
from svskde.blockkde.fitting.gaps import filled
from svskde.blockkde.fitting.maximising import Shrinkage
from svskde.blockkde.model.block import Layer


@pytest.mark.parametrize(("size", "sizes"), [(1, ()), (0, (3, 2)), (4, (2, 5)), (11, (3,))])
def test_the_first_step_scores_rows_as_the_naive_sum_does(size, sizes):
    rng = np.random.default_rng(size)
    block = naive_block.random_block(rng, size, sizes, count=45)
    layer = replace(block.layers[0], widths=np.empty((0, 3)), fills=np.empty(0), warps=())
    block = replace(block, layers=(layer,), offset=np.zeros(size), scale=np.ones(size))
    latents = np.hstack([block.rows, 0 * block.states])
    states = np.hstack([np.zeros(block.rows.shape, int), block.states])
    expected = naive_block.log_density(block, Cells(states, latents, latents, np.zeros(45)))
    places = np.where(block.states < 0, -1, block.states + block.firsts)
    found = em.log_density(em_rows(block.rows, places, sizes), layer)
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_fit_is_a_fixed_point_of_the_naive_step(rng):
    groups = rng.integers(2, size=1500)
    full = rng.multivariate_normal([0, 0, 0], 0.5 + 0.5 * np.eye(3), 1500) + 4 * groups[:, None]
    latents = np.where(rng.random(full.shape) < 0.25, np.nan, full)
    places = np.where(rng.random(1500) < 0.2, -1, groups ^ (rng.random(1500) < 0.1))[:, None]
    layer = em.fit_clusters(em_rows(latents, places, [2]), full, groups, Shrinkage())

    covariances = layer.roots @ layer.roots.mT
    logs, means, spreads = np.zeros((1500, 2)), np.zeros((1500, 2, 3)), np.zeros((1500, 2, 3, 3))
    for i, k in np.ndindex(logs.shape):
        gaps, means[i, k] = np.isnan(latents[i]), latents[i]
        found = naive_block.given_row(layer.means[k], covariances[k], latents[i], latents[i])
        logs[i, k], means[i, k, gaps], spreads[i, k][np.ix_(gaps, gaps)] = found
    logs += np.log(layer.weights) + np.log(layer.tables.T[places[:, 0]]) * (places >= 0)
    for k, shares in enumerate(softmax(logs, axis=1).T):
        scatter = np.cov(means[:, k].T, aweights=shares) + np.average(spreads[:, k], 0, shares)
        tallies = np.bincount(places[:, 0] + 1, shares)[1:]
        np.testing.assert_allclose(layer.means[k], np.average(means[:, k], 0, shares), atol=0.003)
        np.testing.assert_allclose(covariances[k], scatter, atol=0.005)
        np.testing.assert_allclose(layer.tables[k], tallies / tallies.sum(), atol=0.002)


def test_em_with_gaps_finds_the_gaussian_that_dropping_rows_misses(rng):
    rows = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 5000)
    rows[rows[:, 0] > 0.3, 1] = np.nan
    found = em.fit_gaussian(em_rows(rows), Shrinkage())
    assert np.nanmean(rows[:, 1]) < -0.4
    np.testing.assert_allclose(found.means[0], 0, atol=0.06)
    np.testing.assert_allclose(found.roots[0] @ found.roots[0].T, [[1, 0.8], [0.8, 1]], atol=0.07)


def test_gaps_are_filled_from_their_conditional_distribution(rng):
    root = np.tril(rng.normal(size=(4, 4))) + 2 * np.eye(4)
    layer = Layer(np.ones(1), rng.normal(size=(1, 4)), root[None], np.empty((1, 0)))
    row = np.array([np.nan, 1.0, np.nan, -2.0])
    _, mean, covariance = naive_block.given_row(layer.means[0], root @ root.T, row, row)
    np.testing.assert_allclose(filled(row[None], layer, None, None)[0, ::2], mean)
    drawn = filled(np.tile(row, (50_000, 1)), layer, None, rng)
    assert (drawn[:, 1::2] == row[1::2]).all()
    np.testing.assert_allclose(np.cov(drawn[:, ::2].T), covariance, atol=0.03 * covariance.max())


def test_dear_gaps_are_filled_without_losing_the_covariance(rng):
    full = rng.normal(size=(1500, 1)) + rng.normal(size=(1500, 16))
    rows = em_rows(np.where(rng.random(full.shape) < 0.35, np.nan, full))
    (root,) = em.fit_gaussian(rows, Shrinkage()).roots
    assert rows.are_gaps_dear and not em_rows(np.where(full > 4, np.nan, full)).are_gaps_dear
    np.testing.assert_allclose(root @ root.T, np.cov(full.T), atol=0.25)
    assert (root @ root.T).mean() == pytest.approx(np.cov(full.T).mean(), rel=0.05)
