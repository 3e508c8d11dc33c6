"""Mixtures with tables and gaps, each against a naive version or a closed form."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from svskde.fitting import table_em as em
from svskde.model.mixture import Mixture, cut_normal
from svskde.numerics.normal_boxes import box_chance


def random_mixture(rng, count=5, size=3):
    roots = rng.normal(size=(count, size, size + 2)) / 2
    tables = np.hstack([rng.dirichlet(np.ones(2), count), rng.dirichlet(np.ones(3), count)])
    centres, covariances = rng.normal(size=(count, size)), roots @ roots.transpose(0, 2, 1)
    return Mixture(rng.dirichlet(np.ones(count)), centres, covariances, tables)


def naive_logs(mixture, latents, places):
    seen, logs = ~np.isnan(latents), np.log(mixture.weights)
    for k, (mean, covariance) in enumerate(zip(mixture.centres, mixture.covariances, strict=True)):
        if seen.any():
            logs[k] += stats.multivariate_normal(mean[seen], covariance[seen][:, seen]).logpdf(
                latents[seen]
            )
    return logs + np.log(mixture.tables[:, places[places >= 0]]).sum(axis=1)


@pytest.mark.parametrize(
    ("low", "high"), [(-1, 2), (0.3, 0.4), (5, 5.02), (8, 9), (-1e100, -3), (35, 36)]
)
def test_an_interval_of_a_normal(low, high):
    log, mean, variance = cut_normal(float(low), float(high))
    near, far = (low, high) if low + high > 0 else (-high, -low)
    tails = stats.norm.logsf([near, min(far, 100)])
    assert log == pytest.approx(tails[0] + np.log1p(-np.exp(tails[1] - tails[0])), rel=1e-7)
    truth = stats.truncnorm(max(low, -100), high)
    assert (mean, variance) == pytest.approx((truth.mean(), truth.var()), abs=1e-3)


def test_em_and_the_chain_score_rows_with_gaps_as_the_naive_sum_does(rng):
    mixture, latents = random_mixture(rng), rng.normal(size=(40, 3))
    latents[rng.random(latents.shape) < 0.3] = np.nan
    places = np.column_stack([rng.integers(-1, 2, 40), rng.integers(2, 5, 40)])
    expected = np.array([naive_logs(mixture, *row) for row in zip(latents, places, strict=True)])
    found = em.log_density(em.Rows.of(latents, places, np.ones(40)), mixture)
    np.testing.assert_allclose(found, logsumexp(expected, axis=1))
    for row, own_places, logs in zip(latents, places, expected, strict=True):
        known = np.flatnonzero(~np.isnan(row)).tolist()
        weighed = mixture.chain(known, []).weigh(
            row[None, known], row[None, known], own_places[None]
        )
        np.testing.assert_allclose(np.exp(weighed[0]), np.exp(logs), atol=1e-15)


def test_the_intervals_of_a_chain_sum_to_one_and_are_near_the_true_boxes(rng):
    mixture = random_mixture(rng, size=2)
    cuts = np.array([-1e100, *np.arange(-4, 4.1, 0.25), 1e100])
    first, second = np.indices((len(cuts) - 1,) * 2).reshape(2, -1)
    low, high = cuts[np.column_stack([first, second])], cuts[np.column_stack([first, second]) + 1]
    chances = np.exp(mixture.chain([0, 1], []).weigh(low, high, np.full((len(low), 0), -1))).sum(
        axis=1
    )
    exact = [
        box_chance(mixture.weights, mixture.centres, mixture.covariances, *ends)
        for ends in zip(low, high, strict=True)
    ]
    assert chances.sum() == pytest.approx(1, abs=1e-7) and np.abs(chances - exact).sum() < 1e-3


def test_em_with_gaps_finds_the_gaussian_that_dropping_rows_misses(rng):
    rows = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 5000)
    rows[rows[:, 0] > 0.3, 1] = np.nan
    found = em.fit_mixture(
        em.Rows.of(rows, np.empty((5000, 0), int), np.ones(5000)), np.empty(0, int), 1, rng
    )
    assert np.nanmean(rows[:, 1]) < -0.4
    np.testing.assert_allclose(found.centres[0], 0, atol=0.06)
    np.testing.assert_allclose(found.covariances[0], [[1, 0.8], [0.8, 1]], atol=0.07)


@pytest.mark.parametrize(("size", "tolerance"), [(1, 1e-9), (2, 1e-9), (3, 1e-4), (6, 1e-4)])
def test_a_box_under_normals(rng, size, tolerance):
    mixture, low, high = random_mixture(rng, 4, size), np.full(size, -1.5), np.full(size, 1.0)
    low[0] = -np.inf
    expected = sum(
        weight
        * stats.multivariate_normal.cdf(
            high, mean, covariance, lower_limit=low, abseps=tolerance / 10
        )
        for weight, mean, covariance in zip(
            mixture.weights, mixture.centres, mixture.covariances, strict=True
        )
    )
    found = box_chance(mixture.weights, mixture.centres, mixture.covariances, low, high)
    assert found == pytest.approx(expected, abs=tolerance)
