"""probability, quantile and impute, against quadrature, enumeration and closed forms."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone

from support import integral, survey_rows
from svskde import SVSKDE, BlockKDE

MODELS = {
    "svs": SVSKDE(tau=[3, 1, 0]),
    "whitened": SVSKDE(tau=[3, 1, 1], scaling="zca-cor"),
    "block": BlockKDE(random_state=0),
    "bounded": BlockKDE(bounds={"b": (-2, None)}, random_state=0),
}


@pytest.fixture(scope="module", params=MODELS)
def model(request, curved):
    return clone(MODELS[request.param]).fit(curved)


def test_a_box_is_the_integral_of_the_density(model):
    box = {"a": (9, 13), "b": (0.5, 3), "c": (-0.1, 0.3)}
    for names, points, tolerance in (("b", 20_001, 1e-5), ("ab", 500, 1e-4), ("abc", 70, 1e-3)):
        expected = integral(
            model.marginal(list(names)), *(np.linspace(*box[n], points) for n in names)
        )
        assert model.probability({n: box[n] for n in names}) == pytest.approx(
            expected, abs=tolerance
        )
    given = model.conditional({"a": 12.0})
    expected = integral(given.marginal("b"), np.linspace(0.5, 3, 20_001))
    assert given.probability({"b": box["b"]}) == pytest.approx(expected, abs=1e-4)
    assert model.probability({"a": 10.0}) == 0 and model.probability(
        {"a": (None, None)}
    ) == pytest.approx(1)


def test_quantiles_invert_the_probability(model, curved):
    levels = [0.01, 0.5, 0.95]
    for level, value in zip(levels, model.quantile("b", levels), strict=True):
        assert model.probability({"b": (None, value)}) == pytest.approx(level, abs=1e-7)
    found = model.quantile("b", levels, given=curved[:4])
    assert found.shape == (4, 3) and isinstance(model.quantile("b", 0.5), float)
    for row, values in zip(curved[["a", "c"]][:4].to_dict("records"), found, strict=True):
        chances = [model.conditional(row).probability({"b": (None, value)}) for value in values]
        np.testing.assert_allclose(chances, levels, atol=1e-7)
        np.testing.assert_allclose(model.quantile("b", levels, given=row), values)
    for table in (curved[["c", "a"]][:4], curved[:4].to_numpy(), curved[["a", "c"]][:4].to_numpy()):
        np.testing.assert_allclose(model.quantile("b", levels, given=table), found)


def test_a_far_condition_gets_a_warning_and_a_near_one_none(model, curved):
    with pytest.warns(UserWarning, match="far outside the data: 'a' is 40"):
        model.marginal(["a", "b"]).conditional({"a": 40})
    with pytest.warns(UserWarning, match="1 of 3 rows lie far outside"):
        model.quantile("b", 0.5, given=pd.DataFrame({"a": [10, -30, 11]}))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.conditional({"a": curved["a"].max() + 0.5})


def test_discrete_events_are_sums_of_scores(survey_model):
    grid = pd.DataFrame(
        [(v, r, "top") for v in range(5, 13) for r in (4, 5)], columns=["visits", "rating", "plan"]
    )
    expected = np.exp(survey_model.marginal(list(grid)).score_samples(grid)).sum()
    event = {"visits": (4.5, 12), "rating": (4, None), "plan": "top"}
    assert survey_model.probability(event) == pytest.approx(expected, abs=1 / 1500)
    both = survey_model.probability({"plan": ["top", "plus"]})
    assert both + survey_model.probability({"plan": "basic"}) == pytest.approx(1)
    assert survey_model.probability({"visits": 2.5}) == 0


def test_a_range_with_a_spike_is_its_share_plus_an_integral(survey_model):
    given = survey_model.conditional({"plan": "basic", "height": 165.0}).marginal("spend")
    at_zero = np.exp(given.score_samples([0.0])[0])
    assert (
        given.probability({"spend": 0}) == pytest.approx(at_zero, abs=1 / 1500)
        and 0.25 < at_zero < 0.55
    )
    rest = integral(given, np.linspace(1e-9, 20, 40_001))
    assert given.probability({"spend": (None, 20)}) == pytest.approx(at_zero + rest, abs=1 / 1500)
    low, high = given.quantile("spend", [at_zero - 0.01, at_zero + rest])
    assert low == 0 and high == pytest.approx(20, abs=0.02)


def test_a_condition_on_a_count_is_nearly_exact(survey_model):
    given = survey_model.conditional({"visits": 4}).marginal("height")
    expected = integral(given, np.linspace(100, 165, 20_001))
    assert given.probability({"height": (None, 165)}) == pytest.approx(expected, abs=1e-3)


def test_discrete_quantiles_are_the_least_values_that_reach_the_level(survey_model, survey):
    for name in ("visits", "rating"):
        rows = survey.drop(columns="visits")[:5]
        found = survey_model.quantile(name, [0.1, 0.5, 0.9], given=rows)
        for row, values in zip(
            rows.drop(columns=name, errors="ignore").to_dict("records"), found, strict=True
        ):
            chances = np.exp(
                survey_model.conditional(row).marginal(name).score_samples(np.arange(99))
            )
            assert np.searchsorted(np.cumsum(chances), [0.1, 0.5, 0.9]).tolist() == values.tolist()


def test_draws_follow_the_probabilities(survey_model):
    given = survey_model.conditional({"member": True, "visits": 14})
    drawn = given.sample(40_000, 0)
    inside = drawn["height"].between(168, 178) & (drawn["spend"] <= 30) & (drawn["plan"] != "top")
    event = {"height": (168, 178), "spend": (None, 30), "plan": ["basic", "plus"]}
    assert given.probability(event) == pytest.approx(inside.mean(), abs=0.01)


def test_intervals_cover(survey_model, rng):
    new = survey_rows(1500, rng)
    low, high = survey_model.quantile("height", [0.05, 0.95], given=new).T
    assert 0.87 < new["height"].between(low, high).mean() < 0.93


@pytest.mark.filterwarnings("ignore:Column")
def test_questions_heed_the_rules(survey):
    table = survey[["height", "spend"]].assign(total=survey["height"] + survey["spend"])
    model = BlockKDE(random_state=0).fit(table)
    assert model.probability({"height": (180, None), "total": (None, 179.9)}) < 1 / len(table)
    assert model.quantile("total", [0.1, 0.9], given={"height": 170, "spend": 5}).tolist() == [
        175,
        175,
    ]
    gappy = pd.DataFrame(
        {"height": [170, np.nan, np.nan], "spend": np.nan, "total": [180, 200, np.nan]}
    )
    for draw in (False, True):
        filled = model.impute(gappy, draw, 0)
        np.testing.assert_allclose(filled["height"] + filled["spend"], filled["total"])
        assert filled["spend"][0] == 10


def test_impute_is_near_the_true_conditional(rng):
    full = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 2000)
    model, gappy = (
        BlockKDE(random_state=0).fit(full),
        np.column_stack([full[:, 0], np.full(2000, np.nan)]),
    )
    assert np.abs(model.impute(gappy)[:, 1] - 0.8 * full[:, 0]).mean() < 0.05
    residuals = model.impute(gappy, draw=True, random_state=0)[:, 1] - 0.8 * full[:, 0]
    assert stats.kstest(residuals / 0.6, "norm").statistic < 0.04 and np.isnan(gappy[:, 1]).all()


def test_impute_changes_only_the_gaps(survey_model, survey, rng):
    table = survey[:60].convert_dtypes().astype({"plan": "category"}).set_axis([7] * 60)
    gappy = table.mask(rng.random(table.shape) < 0.3).assign(note=None).iloc[:, ::-1]
    for draw in (False, True):
        filled = survey_model.impute(gappy, draw, 0)
        assert filled.isna().sum().to_dict() == dict.fromkeys(survey, 0) | {"note": 60}
        pd.testing.assert_frame_equal(filled.mask(gappy.isna()), gappy.mask(gappy.isna()))
    row = survey[:1].assign(plan=None)
    given = survey_model.conditional(row.drop(columns="plan").to_dict("records")[0])
    likeliest = max(["basic", "plus", "top"], key=lambda plan: given.probability({"plan": plan}))
    assert survey_model.impute(row)["plan"][0] == likeliest


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.quantile("plan", 0.5), "no quantiles"),
        (lambda m: m.quantile("height", 50), "from 0 to 1"),
        (lambda m: m.quantile("height", 0.5, pd.DataFrame({"z": [1]})), "none of the model's"),
        (lambda m: m.quantile("height", 0.5, np.ones((2, 3))), "6 or 5 columns"),
        (lambda m: m.probability({"height": (2, 1)}), "range of 'height'"),
        (lambda m: m.probability({"height": "tall"}), "holds numbers"),
        (lambda m: m.conditional({"plan": "gold"}), "no label 'gold'.*'basic'"),
        (lambda m: m.conditional({"height": np.nan}), "must be finite"),
    ],
)
def test_a_bad_question_is_named(survey_model, ask, message):
    with pytest.raises(ValueError, match=message):
        ask(survey_model)
