"""A guessed limit holds where the data bear it out, and otherwise gives way."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from svskde import BlockKDE

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(table, **settings):
    return BlockKDE(random_state=0, **settings).fit(table)


@pytest.mark.parametrize("decimals", [0, 1, 9])
@pytest.mark.parametrize(("centre", "slope", "limit"), [(19, -4, 0), (81, 4, 100)])
def test_a_condition_pushes_past_a_limit_that_the_data_only_stay_clear_of(
    rng, decimals, centre, slope, limit
):
    x = rng.normal(size=400)
    y = (centre + slope * x + 2 * rng.normal(size=400)).round(decimals)
    model = fit(pd.DataFrame({"x": x, "y": y}))
    assert model.sample(100_000, 0)["y"].between(0, 100).all()
    given = model.conditional({"x": 4.75})
    beyond = (None, -0.001) if slope < 0 else (100.001, None)
    drawn = given.sample(20_000, 0)["y"]
    assert 0.25 < given.probability({"y": beyond}) < 0.7
    assert given.probability({"y": beyond}) == pytest.approx(
        1 - drawn.between(0, 100).mean(), abs=0.015
    )
    assert abs(given.quantile("y", 0.5) - limit) < 1.5 and np.ptp(drawn.quantile([0.1, 0.9])) > 4


@pytest.mark.parametrize("count", [60, 600])
@pytest.mark.parametrize(
    "truth", [stats.lognorm(1), stats.beta(4, 1.3), stats.uniform(0, 100), stats.poisson(6)]
)
def test_a_limit_that_shapes_the_data_holds_under_any_condition(rng, truth, count):
    y = truth.rvs(size=count, random_state=rng)
    model = fit(pd.DataFrame({"x": stats.norm.ppf(truth.cdf(y)) + rng.normal(size=count), "y": y}))
    for x in (-3.0, 0.0, 3.0):
        assert model.conditional({"x": x}).sample(5000, 0)["y"].between(*truth.support()).all()


def test_a_value_against_a_guess_is_about_as_unlikely_as_one_row(rng):
    for count in (200, 2000):
        table = pd.DataFrame(
            {"wait": rng.exponential(size=count), "g": rng.choice(["a", "b"], count)}
        )
        usual, *strays = fit(table).score_samples(
            pd.DataFrame({"wait": [0.01, -0.01, 0.01], "g": ["a", "a", "new"]})
        )
        np.testing.assert_allclose(strays - usual, -np.log(count), atol=2)


def test_draws_follow_the_probabilities_given_an_unusual_row(rng):
    given = fit(rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 120)).conditional({0: 3.8})
    drawn = given.sample(50_000, 0)
    for level in (0.03, 0.2, 0.8, 0.97):
        assert np.mean(drawn < given.quantile(0, level)) == pytest.approx(level, abs=0.015)


@pytest.mark.parametrize("seed", range(5))
def test_an_end_that_only_happens_to_recur_leaves_zero_as_the_limit(seed):
    rng = np.random.default_rng(seed)
    visits = 1 + np.append(np.zeros(4), 1 + rng.negative_binomial(3, 0.2, 60))
    model = fit(pd.DataFrame({"visits": visits, "x": visits / 8 + rng.normal(size=64)}))
    assert model.conditional({"x": -1.0}).sample(20_000, 0)["visits"].min() >= 0
