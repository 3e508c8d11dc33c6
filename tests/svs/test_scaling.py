"""Whitening, bandwidth rules and warps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import fractional_matrix_power

import naive
from svskde.blockkde.fitting.warps import rank_warps
from svskde.numerics.power_warp import power_warp
from svskde.numerics.warp import Warp
from svskde.svs.bandwidths import marginal_bandwidths
from svskde.svs.whitening import WHITENINGS, fit_map


def even(count):
    return np.full(count, 1 / count)


@pytest.fixture
def rows(rng):
    return rng.normal(size=(80, 4)) @ rng.normal(size=(4, 4)) * [1, 5, 0.2, 2] + 7


def by_definition(rows, name):
    """W in z = W (x − mean), as Kessy, Lewin and Strimmer define it."""
    if name == "cholesky":
        return np.linalg.cholesky(np.linalg.inv(np.cov(rows.T))).T
    scale = rows.std(axis=0, ddof=1) if name.endswith("-cor") else np.ones(rows.shape[1])
    matrix = np.cov((rows / scale).T)
    if name.startswith("zca"):
        return fractional_matrix_power(matrix, -0.5) / scale
    values, vectors = (part[..., ::-1] for part in np.linalg.eigh(matrix))
    return (vectors * np.sign(np.diag(vectors)) / np.sqrt(values)).T / scale


@pytest.mark.parametrize("name", WHITENINGS)
def test_whitening_follows_its_definition(rows, name):
    linear, matrix = fit_map(rows, name), by_definition(rows, name)
    np.testing.assert_allclose(linear.forward(rows), (rows - rows.mean(0)) @ matrix.T, atol=1e-9)
    np.testing.assert_allclose(linear.inverse(linear.forward(rows)), rows)
    assert linear.log_jacobian == pytest.approx(np.linalg.slogdet(matrix)[1])


@pytest.mark.parametrize("name", WHITENINGS)
def test_whitening_survives_unlike_units(rows, name):
    rows = rows * [1e-9, 1, 1e9, 1e150]
    np.testing.assert_allclose(np.cov(fit_map(rows, name).forward(rows).T), np.eye(4), atol=1e-9)


@pytest.mark.parametrize(("rule", "factor"), [("nrd", 1.06), ("nrd0", 0.9)])
def test_rules_of_thumb(rng, rule, factor):
    rows = np.column_stack([rng.uniform(size=99), rng.standard_t(2, 99)])
    spread = np.minimum(rows.std(axis=0, ddof=1), stats.iqr(rows, axis=0) / 1.34)
    np.testing.assert_allclose(
        marginal_bandwidths(rows, even(99), rule), factor * spread * 99**-0.2
    )


def test_the_lscv_rule_is_a_minimum(rng):
    rows = np.concatenate([rng.normal(-2, 0.3, 60), rng.normal(2, 0.3, 60)])[:, None]
    (width,) = marginal_bandwidths(rows, even(120), "lscv")
    values = [naive.lscv(rows, [0], 1.0, [width * k]) for k in (0.85, 1, 1.15)]
    assert np.argmin(values) == 1


@given(st.integers(0, 10**6))
def test_a_warp_inverts_and_its_slope_is_its_derivative(seed):
    rng = np.random.default_rng(seed)
    warp, x = Warp(np.sort(rng.normal(size=9)), rng.lognormal(size=9)), 3 * rng.normal(size=50)
    y, log_slope = warp.forward(x)
    np.testing.assert_allclose(warp.inverse(y), x, atol=1e-9)
    derivative = (warp.forward(x + 1e-7)[0] - warp.forward(x - 1e-7)[0]) / 2e-7
    np.testing.assert_allclose(np.exp(log_slope), derivative, rtol=1e-4)


def test_warps_make_data_normal(rng):
    skewed = rng.lognormal(size=2000)
    assert abs(stats.skew(power_warp(skewed, even(2000), 2000).forward(skewed)[0])) < 0.5
    two_humps = rng.normal(size=2000) + 4 * rng.integers(2, size=2000)
    (warp,) = rank_warps(two_humps, even(2000), power_warp(two_humps, even(2000), 2000), (0.015,))
    assert stats.kstest(stats.zscore(warp.forward(two_humps)[0]), "norm").statistic < 0.03
