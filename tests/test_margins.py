"""One column's distribution, and its heaps."""

import numpy as np
import pytest
from scipy import stats

from svskde.columns.heaps import find_heaps, with_heaps
from svskde.columns.margin import Margin
from svskde.columns.margin_fit import fit_margin

NO_HOLES = np.empty(0)


@pytest.mark.parametrize(
    ("truth", "support"),
    [
        (stats.expon(), (0, np.inf)),
        (stats.uniform(), (0, 1)),
        (stats.norm(), (-np.inf, np.inf)),
        (stats.lognorm(2), (0, np.inf)),
        (stats.gamma(0.4), (0, np.inf)),
        (stats.t(2), (-np.inf, np.inf)),
    ],
    ids=["exponential", "uniform", "normal", "lognormal", "gamma", "t"],
)
def test_a_margin_is_close_to_the_truth(rng, truth, support):
    values, new = truth.rvs(2000, rng), truth.rvs(20_000, rng)
    margin = fit_margin(values, np.ones(2000), support, 0.0, NO_HOLES)
    assert np.abs(margin.cdf(new) - truth.cdf(new)).max() < 0.03
    latents, log_slopes = margin.point(new)
    assert np.mean(truth.logpdf(new) - stats.norm.logpdf(latents) - log_slopes) < 0.03


def test_a_shifted_margin_has_its_own_slope_and_inverse():
    margin = Margin(
        np.array([0.0, 1, 3]), np.array([0, 0.7, 1]), np.array([-1.0, 0, 2]), np.array([0.3, 0, 1])
    )
    values = np.array([0.01, 0.4, 0.9, 2.0, 2.99])
    latents, log_slopes = margin.point(values)
    np.testing.assert_allclose(
        (margin.point(values + 1e-7)[0] - latents) / 1e-7, np.exp(log_slopes), rtol=1e-4
    )
    np.testing.assert_allclose(margin.value_at(latents), values)


def test_heaps_are_found_only_where_values_recur_beyond_chance(rng):
    ages = rng.normal(45, 12, 2000).round()
    heaped = np.where(rng.random(2000) < 0.4, 5 * np.round(ages / 5), ages)
    counts, fives = np.ones(2000), np.arange(-50, 150, 5)
    plain, smooth = (
        fit_margin(own, counts, (-np.inf, np.inf), 1, NO_HOLES) for own in (ages, heaped)
    )
    assert find_heaps(ages, counts, plain, 1) is None
    margin = Margin(*with_heaps(smooth, *find_heaps(heaped, counts, smooth, 1), 1))
    on_fives = (margin.cdf(fives + 0.5) - margin.cdf(fives - 0.5)).sum()
    assert on_fives == pytest.approx(0.4 + 0.6 / 5, abs=0.03)
