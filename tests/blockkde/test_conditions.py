"""A question is answered as it was asked, or else refused."""

import pickle

import numpy as np
import pandas as pd
import pytest

from svskde import BlockKDE

pytestmark = pytest.mark.filterwarnings("ignore:Column .* Draws keep this true")


def fit(table, **options):
    return BlockKDE(random_state=0, **options).fit(pd.DataFrame(table))


def ways_to_ask(model, column, given):
    """Each gives the column's median."""
    table = pd.DataFrame([given])
    gappy = table.reindex(columns=model.feature_names_in_)
    return [
        lambda: model.quantile(column, 0.5, given),
        lambda: model.quantile(column, 0.5, table)[0],
        lambda: model.conditional(given).quantile(column, 0.5),
        lambda: model.impute(gappy)[column][0],
        lambda: model.impute(gappy.iloc[[0] * 300], True, 0)[column].median(),
    ]


def doses(rng, levels):
    dose = rng.choice(levels, 500)
    return {"dose": dose, "y": 2 * dose + rng.normal(0, 5, 500), "other": rng.integers(3, size=500)}


def test_a_value_that_a_column_of_few_never_takes_is_refused_on_every_path(rng):
    model = fit(table := doses(rng, [0, 10, 20, 40]))
    in_a_table = pd.DataFrame({"dose": [10, 30]})
    for ask in [
        *ways_to_ask(model, "y", {"dose": 30}),
        lambda: model.probability({"y": (0, 1)}, in_a_table),
    ]:
        with pytest.raises(ValueError, match=r"'dose' is never 30 .* 0, 10, 20, 40"):
            ask()
    # The column `other` tells nothing of y, so its value cannot matter.
    gappy = pd.DataFrame({"dose": [20], "y": np.nan, "other": 7})
    assert model.impute(gappy)["y"][0] == pytest.approx(40, abs=2)
    declared = fit(table, kinds={"dose": "continuous"})
    assert declared.quantile("y", 0.5, {"dose": 30}) == pytest.approx(60, abs=8)


def test_a_value_outside_the_bounds_is_refused_in_a_table_too(curved):
    with pytest.raises(ValueError, match="'a' must be within the bounds"):
        fit(curved, bounds={"a": (0, None)}).quantile("b", 0.5, pd.DataFrame({"a": [9, -1]}))


def test_a_value_between_two_steps_stands_for_itself(rng):
    dose = 10 * np.round(rng.normal(10, 3, 600)).astype(int)
    model = fit({"dose": dose, "y": 2 * dose + rng.normal(0, 15, 600)})
    for low, high in zip(
        *(ways_to_ask(model, "y", {"dose": own}) for own in (96, 104)), strict=True
    ):
        assert high() - low() == pytest.approx(16, abs=6)


def test_a_label_that_is_misspelt_or_a_column_that_is_given_and_asked_is_an_error(survey_model):
    for event in ("Plus", ["top", "Plus"]):
        with pytest.raises(ValueError, match=r"no label 'Plus' .* 'basic', 'plus', 'top'"):
            survey_model.probability({"plan": event})
    with pytest.raises(ValueError, match=r"no label 'Plus' .* 'basic', 'plus', 'top'"):
        survey_model.probability({"member": True}, pd.DataFrame({"plan": ["top", "Plus"]}))
    with pytest.raises(ValueError, match="'height' is both asked about and given"):
        survey_model.probability({"height": (170, None)}, {"height": 160})


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ({"x": 1.0, "log": 0.0}, {"x": 0.5, "log": 1.0}),
        ({"log": 0.0, "cube": 1.0}, {"log": 2.8, "cube": 1.0}),
        ({"p": 2, "q": 3, "total": 5}, {"p": 2, "q": 3, "total": 9}),
        ({"town": "t1", "region": "r1"}, {"town": "t1", "region": "r0"}),
    ],
)
def test_a_condition_that_contradicts_itself_is_an_error(ruled, true, false):
    for ask, refused in zip(*(ways_to_ask(ruled, "y", own) for own in (true, false)), strict=True):
        assert np.isfinite(ask())
        with pytest.raises(ValueError, match="contradicts"):
            refused()


@pytest.fixture(scope="module")
def ruled():
    rng = np.random.default_rng(0)
    x, (p, q), town = rng.lognormal(size=300), rng.poisson(4, (2, 300)), rng.integers(6, size=300)
    numbers = {"x": x, "log": np.log(x), "cube": x**3, "p": p, "q": q, "total": p + q}
    labels = {"town": [f"t{k}" for k in town], "region": [f"r{k % 2}" for k in town]}
    return fit(numbers | labels | {"y": np.log(x) + rng.normal(size=300)})


def spells(rng):
    start = pd.Timestamp(2020, 1, 1) + pd.to_timedelta(rng.integers(0, 400, 400), "D")
    return start, start + pd.to_timedelta(rng.exponential(400, 400).round(), "h")


def exams(rng):
    return rng.binomial(tried := rng.poisson(8, 400), 0.75), tried


def spans(rng):
    return (start := rng.uniform(0, 100, 400)), start + rng.exponential(5, 400)


@pytest.mark.parametrize("draw", [spells, exams, spans])
def test_an_order_that_every_row_obeys_is_a_rule(rng, draw):
    table = pd.DataFrame(dict(zip(("low", "high"), draw(rng), strict=True)))
    model = pickle.loads(pickle.dumps(fit(table)))
    drawn, gappy = model.sample(5000, 0), table[:60].mask(rng.random((60, 2)) < 0.4)
    for rows in (drawn, model.impute(gappy), model.impute(gappy, True, 0)):
        assert (rows["low"] <= rows["high"]).all()
    assert "'high' is never below 'low'" in model.summary()
    real, ours = ((own["high"] - own["low"]).median() for own in (table, drawn))
    assert 0.7 < ours / real < 1.5
    middle = table["low"].sort_values().iloc[200]
    below = table["high"][table["high"] < middle].max()
    assert model.probability({"high": (None, below)}, {"low": middle}) < 0.005


def test_columns_that_merely_lie_apart_or_seldom_meet_get_no_order(rng):
    x = rng.normal(size=(2, 500))
    table = {"a": x[0], "b": x[0] + 3.5 + x[1], "c": 40 + rng.exponential(size=500)}
    assert "never below" not in fit(table).summary()
