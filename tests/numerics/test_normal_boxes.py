"""The probabilities of intervals and boxes under normal distributions, against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from svskde.numerics.normal_boxes import box_chance
from svskde.numerics.normal_intervals import cut_normal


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


@pytest.mark.parametrize(("size", "tolerance"), [(1, 1e-9), (2, 1e-9), (3, 1e-4), (6, 1e-4)])
def test_a_box_under_normals(rng, size, tolerance):
    roots = rng.normal(size=(4, size, size + 2)) / 2
    normals = rng.dirichlet(np.ones(4)), rng.normal(size=(4, size)), roots @ roots.mT
    low, high = np.full(size, -1.5), np.full(size, 1.0)
    low[0] = -np.inf
    expected = sum(
        weight
        * stats.multivariate_normal.cdf(
            high, mean, covariance, lower_limit=low, abseps=tolerance / 10
        )
        for weight, mean, covariance in zip(*normals, strict=True)
    )
    found = box_chance(*normals, low, high)
    assert found == pytest.approx(expected, abs=tolerance)
