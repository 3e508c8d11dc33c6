"""Scores, probabilities, quantiles, draws and imputations describe the same distribution."""

import numpy as np
import pandas as pd
import pytest

from svskde import BlockKDE

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(table, **settings):
    return BlockKDE(random_state=0, **settings).fit(table)


@pytest.mark.parametrize(
    ("step", "precision"), [(0.25, np.float64), (0.1, np.float32), (1 / 7, np.float64)]
)
def test_a_rounded_value_has_the_share_of_the_rows_that_hold_it(rng, step, precision):
    values = (step * (3 + rng.binomial(14, 0.3, 900))).astype(precision)
    model = fit(pd.DataFrame({"x": values, "y": values + rng.normal(size=900)}))
    common = pd.Series(values).value_counts(True)[:4]
    for value, share in common.items():
        assert model.probability({"x": value}) == pytest.approx(share, abs=0.035)
        below = model.probability({"x": (None, value)})
        assert model.quantile("x", below - 0.01) == pytest.approx(value)
    filled = model.impute(pd.DataFrame({"x": np.nan, "y": np.linspace(0, 2, 9)}))["x"]
    np.testing.assert_allclose(filled / step, np.round(filled / step), atol=1e-4)


def test_a_coarse_value_scores_its_probability_over_its_step(rng):
    model = fit(pd.DataFrame({"x": 1 + rng.binomial(12, 0.25, 900) / 2}))
    for value in (1.5, 2.5, 4.0):
        chance = 0.5 * np.exp(model.score_samples([value])[0])
        assert chance == pytest.approx(model.probability({"x": value}), abs=1e-3)


def table_of_every_kind(rng):
    count = int(rng.choice([150, 400, 1200]))
    shared = rng.normal(size=count)
    z = 0.7 * (shared + rng.normal(size=(12, count)))
    cost, town = (
        np.where(z[0] < 0, 0, np.exp(3 + z[1])).round(2),
        np.digitize(z[2], [-1, -0.5, 0, 1]),
    )
    visits, age = rng.poisson(np.exp(1 + z[3] / 2)), (45 + 12 * z[4]).round().clip(18)
    groups = [
        {"wait": (1 + np.exp(z[5]) / 3).round(1)},
        {"stars": (7 + 1.5 * z[6]).round().clip(1, 10) / 2},
        {"thirds": (12 + 2 * z[7]).round() / 3},
        {"share": 1 / (1 + np.exp(2 * z[8]))},
        {"heaped": np.where(z[9] > 0, (40 + 9 * z[10]) // 5 * 5, (40 + 9 * z[10]) // 1)},
        {"cost": cost, "fee": (fee := (z[11] > 0) * np.exp(z[5]).round(2)), "total": cost + fee},
        {"town": np.array(list("abcde"))[town], "region": np.where(town % 2, "east", "west")},
        {"age": age, "band": np.digitize(age, [30, 50, 65])},
        {"visits": visits, "calls": (calls := rng.poisson(2, count)), "contacts": visits + calls},
    ]
    table = pd.DataFrame({k: v for g in rng.permutation(groups)[:4] for k, v in g.items()})
    return table.mask(rng.random(table.shape) < rng.choice([0, 0.1]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(9))
def test_all_answers_agree_with_the_draws(seed):
    table = table_of_every_kind(np.random.default_rng(seed))
    model = fit(table)
    drawn, blank = model.sample(40_000, 0), pd.DataFrame(np.nan, range(10_000), table.columns)
    imputed = model.impute(blank, draw=True, random_state=0)
    for name, column in table.items():
        margin, is_number = model.marginal(name), column.dtype.kind in "if"
        for value in column.value_counts().index[:2]:
            chance = model.probability({name: value})
            assert chance == pytest.approx(
                np.isclose(drawn[name], value).mean()
                if is_number
                else (drawn[name] == value).mean(),
                abs=0.012,
            ), name
            assert margin.probability({name: value}) == pytest.approx(chance, abs=0.004), name
        for level in (0.1, 0.5, 0.9) if is_number else ():
            value = model.quantile(name, level)
            chance = model.probability({name: (None, value)})
            assert (drawn[name] < value).mean() - 0.012 < level < chance + 0.005, name
            assert chance == pytest.approx((drawn[name] <= value).mean(), abs=0.012), name
            assert chance == pytest.approx((imputed[name] <= value).mean(), abs=0.12), name


def test_what_a_guess_rules_out_keeps_a_small_probability(rng):
    town = rng.integers(0, 6, 500)
    table = pd.DataFrame(
        {"wait": rng.exponential(size=500), "town": town, "region": np.where(town < 2, "n", "s")}
    )
    model = fit(table)
    for event in ({"wait": (None, -0.01)}, {"town": (6, None)}, {"town": 0, "region": "s"}):
        assert 0.01 / 500 < model.probability(event) < 1 / 500
    assert 0 < model.conditional({"town": 0}).probability({"region": "s"}) < 1 / 500
    assert model.probability({"town": (None, 3)}) + model.probability(
        {"town": (4, None)}
    ) == pytest.approx(1)
    assert fit(table, bounds={"wait": (0, None)}).probability({"wait": (None, -0.01)}) == 0


@pytest.mark.parametrize("seed", [3, 7])
def test_draws_that_break_interlocking_sums_cost_no_label_its_share(seed):
    rng = np.random.default_rng(seed)
    prices = rng.lognormal(3, 0.7, 40).round() - 0.01
    cuts = (prices * rng.choice([0, 0, 0.1, 0.25], 40)).round(2)
    item = rng.choice(40, 1500, p=rng.dirichlet(np.full(40, 2)))
    cut, coupon = cuts[item] * (rng.random(1500) < 0.4), rng.choice([0, 0, 1, 2.5], 1500)
    table = pd.DataFrame({"listed": prices[item], "cut": cut, "sale": prices[item] - cut})
    table = table.assign(coupon=coupon, paid=table["sale"] - coupon).round(2)
    table = table.assign(
        item=[f"i{k}" for k in item], member=rng.random(1500) < 0.3 + 0.4 * (cut > 0)
    )
    model = fit(table)
    drawn = model.sample(40_000, 0)
    for name in ("item", "member"):
        for label, share in drawn[name].value_counts(True).items():
            assert model.probability({name: label}) == pytest.approx(share, abs=0.008)


@pytest.mark.parametrize("seed", range(3))
def test_a_probability_given_each_row_is_that_of_its_conditional(seed):
    table = table_of_every_kind(np.random.default_rng(seed))
    model, rows = fit(table), table[:3].mask(np.eye(3, table.shape[1], 2, dtype=bool))
    sides = {
        name: (None, own.median()) if own.dtype.kind in "if" else own.mode()[0]
        for name, own in table.items()
    }
    for names in table.columns[:1], table.columns[-1:], table.columns[1:3]:
        event = {name: sides[name] for name in names}
        givens = [row.drop(names).dropna().to_dict() for _, row in rows.iterrows()]
        expected = [model.conditional(own).probability(event) for own in givens]
        np.testing.assert_allclose(model.probability(event, rows), expected, atol=0.01)
    assert model.probability(event, givens[0]) == pytest.approx(expected[0], abs=0.005)


def test_the_probabilities_of_all_classes_sum_to_one_in_each_row(rng):
    x = rng.normal(size=(400, 2))
    label = np.array(list("abc"))[np.digitize(x.sum(axis=1) + rng.normal(size=400), [-1, 1])]
    model = fit(pd.DataFrame(x, columns=["x", "y"]).assign(label=label))
    chances = np.array([model.probability({"label": own}, given=x) for own in "abc"])
    np.testing.assert_allclose(chances.sum(axis=0), 1)
    assert np.mean(np.array(list("abc"))[chances.argmax(axis=0)] == label) > 0.6
