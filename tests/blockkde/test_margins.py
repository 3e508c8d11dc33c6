"""One column's distribution, and its heaps."""

import numpy as np
import pytest
from scipy import stats

from svskde.blockkde.columns.heaps import fit_heaps
from svskde.blockkde.columns.margin import fit_margin, slopes_at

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
    is_inside = (margin.edges[0] < new) & (new < margin.edges[-1])
    logs = np.log(slopes_at(margin.edges, margin.levels, new[is_inside]))
    assert is_inside.mean() > 0.998 and np.mean(truth.logpdf(new[is_inside]) - logs) < 0.03


def test_heaps_are_found_only_where_values_recur_beyond_chance_and_are_smoothed_out(rng):
    ages = rng.normal(45, 12, 2000).round()
    heaped = np.where(rng.random(2000) < 0.4, 5 * np.round(ages / 5), ages)
    settings = np.ones(2000), (-np.inf, np.inf), 1, NO_HOLES
    assert fit_heaps(ages, *settings) is None
    heaps, smooth = fit_heaps(heaped, *settings), rng.normal(45, 12, 50_000)
    assert np.mean(heaps.heaped(smooth).round() % 5 == 0) == pytest.approx(0.4 + 0.6 / 5, abs=0.03)
    np.testing.assert_allclose(heaps.smoothed(heaps.heaped(smooth)), smooth, atol=1e-6)
    rises = (heaps.smoothed(ages + 1e-6) - heaps.smoothed(ages)) / 1e-6
    np.testing.assert_allclose(rises, np.exp(heaps.log_slopes(ages + 5e-7)), rtol=1e-4)
