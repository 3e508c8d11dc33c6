"""Each guess about a table seldom fires where it should not, and is made where it should be."""

from itertools import cycle

import numpy as np
import pandas as pd
import pytest
from guess_cases import CASES
from scipy import signal

from svskde import BlockKDE

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", CASES)
def test_a_guess_seldom_fires_by_chance(rng, name):
    fires, without, _ = CASES[name]
    counts = [30, 100, 300] * 40 + [1500] * 10
    assert sum(fires(without(rng, count).astype(float)) for count in counts) <= 3


@pytest.mark.parametrize("name", CASES)
def test_a_true_guess_is_made(rng, name):
    fires, _, holding = CASES[name]
    assert sum(fires(holding(rng, 400).astype(float)) for _ in range(10)) >= 9


@pytest.mark.parametrize("answers", [(False, True), ("no", "yes")])
def test_a_count_of_flags_holds_in_every_draw_despite_gaps(rng, answers):
    flags = (rng.random((700, 7)) < rng.beta(2, 3, (700, 1))).astype(int)
    table = pd.DataFrame(np.array(answers, dtype=object)[flags]).add_prefix("q")
    table = table.assign(count=flags.sum(axis=1)).mask(rng.random((700, 8)) < 0.3)
    drawn = BlockKDE(random_state=0).fit(table).sample(5000, 0)
    assert ((drawn.iloc[:, :7] == answers[1]).sum(axis=1) == drawn["count"]).all()


def fit(table):
    return BlockKDE(random_state=0).fit(table)


@pytest.mark.parametrize("share", [0.04, 0.7])
def test_a_clump_of_equal_rows_is_not_taken_for_copies(rng, share):
    is_idle = rng.random(900) < share
    table = pd.DataFrame(rng.gamma(3, 50, (900, 3)).round(2) * ~is_idle[:, None]).add_prefix("c")
    model = fit(table)
    assert model.probability({"c0": 0}) == pytest.approx(is_idle.mean(), abs=0.01)
    assert (
        model.conditional({"c1": 0}).probability({"c0": 0}) > 0.9
        and "settled" not in model.summary()
    )


@pytest.mark.parametrize("count", [6, 12, 45])
def test_a_list_of_prices_is_not_taken_for_copies(rng, count):
    prices = np.unique(rng.lognormal(3, 1, count).round(2))
    sold = pd.Series(rng.choice(prices, 600, p=rng.dirichlet(np.full(len(prices), 3))))
    table = pd.DataFrame({"price": sold, "aisle": sold.map(dict(zip(prices, cycle("ab"))))})
    price, aisle = table.mode().iloc[0, 0], table["aisle"][sold == sold.mode()[0]].iloc[0]
    for model in fit(table[["price"]]), fit(table):
        assert model.probability({"price": price}) == pytest.approx((sold == price).mean(), rel=0.3)
    assert model.conditional({"price": price}).probability({"aisle": aisle}) > 0.99


def test_a_look_up_carries_over_to_values_between_those_seen(rng):
    dose = rng.choice([5, 10, 15, 25, 40, 60, 80, 120, 160, 240, 320], 400)
    model = fit(pd.DataFrame({"dose": dose, "is_high": dose > 50}))
    chances = [model.conditional({"dose": own}).probability({"is_high": True}) for own in (12, 200)]
    assert "settled" in model.summary() and chances[0] < 0.05 < 0.95 < chances[1]


def test_a_few_large_counts_leave_the_small_ones_their_share(rng):
    for _ in range(8):
        stays = np.append(rng.poisson(1.3, 40), rng.integers(30, 900, 7))
        model = fit(pd.DataFrame({"stay": stays}))
        for stay in np.flatnonzero(np.bincount(stays) >= 4):
            assert model.probability({"stay": stay}) > np.mean(stays == stay) / 4


def test_a_product_of_two_coarse_columns_is_followed_in_every_answer(rng):
    size, count = (
        rng.choice([0.33, 0.75, 1.5, 5.2, 19.9], 500),
        rng.geometric(0.35, 500).clip(max=9),
    )
    model = fit(pd.DataFrame({"size": size, "count": count, "volume": (size * count).round(2)}))
    drawn, given = model.sample(5000, 0), {"size": 5.2, "count": 2}
    assert np.isclose(drawn["size"] * drawn["count"], drawn["volume"]).mean() > 0.9
    filled = model.impute(pd.DataFrame([given]).assign(volume=np.nan))["volume"][0]
    assert filled == model.quantile("volume", 0.5, given) == 10.4


@pytest.mark.parametrize("seed", range(4))
def test_one_far_value_throws_no_draw_a_hundred_times_further(seed):
    values = np.append(np.random.default_rng(seed).gamma(4, 1, 45), 40)
    assert fit(pd.DataFrame({"x": values})).sample(50_000, 0)["x"].max() < 1000


def test_a_percentage_that_reaches_100_ends_there(rng):
    values = np.append(rng.normal(72, 13, 50).clip(max=99), 100).round(1)
    assert 99 < fit(pd.DataFrame({"x": values})).sample(20_000, 0)["x"].max() <= 100


def test_a_slow_season_does_not_hide_the_links_of_quick_columns(rng):
    season, noise = np.sin(np.arange(1200) / 12), rng.normal(size=(4, 1200))
    slow = signal.lfilter([0.1], [1, -0.85], noise[:2]) + season
    model = fit(np.column_stack([*slow, noise[2], 0.4 * noise[2] + noise[3]]))
    assert "by runs" in model.summary() and model.blocks_ == ((0, 1), (2, 3))
