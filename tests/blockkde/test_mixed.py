"""BlockKDE on real tables: counts, labels, bounds, spikes, gaps and rules."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import survey_rows
from svskde import BlockKDE
from svskde.estimators.base import fit_with_progress
from svskde.estimators.fitted import fitted_table


def fit(table, **settings):
    return BlockKDE(random_state=0, **settings).fit(table)


def test_kinds_are_inferred_and_shown(survey, survey_model):
    kinds = ["continuous", "integer", "integer", "category", "category", "continuous"]
    assert list(survey_model.kinds_.values()) == kinds
    lines = {line.split()[0]: line for line in survey_model.summary().splitlines() if line}
    assert (
        f"from 0, {(survey['spend'] == 0).mean():.0%} at 0" in lines["spend"]
        and "basic / plus / top" in lines["plan"]
    )
    assert "5 values, 1 to 5" in lines["rating"] and "height 0.7" in lines["rating"]


def test_draws_are_valid_and_keep_types_shares_and_dependence(survey, survey_model):
    drawn = survey_model.sample(20_000, 0)
    assert (drawn.dtypes == survey.dtypes).all() and not drawn.isna().any().any()
    assert set(drawn["rating"]) == {1, 2, 3, 4, 5} and (drawn[["visits", "spend"]] >= 0).all().all()
    assert (drawn["spend"] == 0).mean() == pytest.approx((survey["spend"] == 0).mean(), abs=0.015)
    for name in ("height", "visits", "spend"):
        assert stats.ks_2samp(drawn[name], survey[name]).statistic < 0.03
    found, expected = (t.assign(plan=t["plan"] == "top").corr("spearman") for t in (drawn, survey))
    np.testing.assert_allclose(found, expected, atol=0.07)


def test_probabilities_sum_to_one(survey_model):
    values = {"visits": range(300), "rating": range(1, 6), "plan": ["basic", "plus", "top"]}
    grid = pd.DataFrame(itertools.product(*values.values()), columns=list(values))
    assert np.exp(survey_model.marginal(list(values)).score_samples(grid)).sum() == pytest.approx(
        1, abs=1e-5
    )


@pytest.mark.parametrize("means", [[3.0], [400.0], [20.0, 30.0], [400.0, 900.0]])
def test_counts_alone_sum_to_one(rng, means):
    shared = rng.gamma(30, 1 / 30, (800, 1))
    model = fit(rng.poisson(shared * means))
    grid = np.array(
        list(itertools.product(*(range(0, int(4 * m + 10), 1 + 9 * (m > 500)) for m in means)))
    )
    total = np.exp(model.score_samples(grid)).sum() * (10 if means[-1] > 500 else 1)
    assert total == pytest.approx(1, abs=2e-3)


def test_any_finite_value_has_a_finite_and_lower_score(survey, survey_model):
    row = survey[survey["spend"] > 0][:1]
    usual = survey_model.score_samples(row)[0]
    for name, value in [
        ("plan", "new"),
        ("rating", 2.5),
        ("rating", 9),
        ("visits", -4),
        ("spend", -355.0),
    ]:
        assert -np.inf < survey_model.score_samples(row.assign(**{name: value}))[0] < usual - 5
    assert np.isfinite(survey_model.score_samples(row.assign(visits=7.5))).all()
    for name in ("height", "visits", "spend", "rating"):
        logs = [
            survey_model.score_samples(row.assign(**{name: x}))[0] for x in (1e4, 1e30, 1.7e308)
        ]
        assert usual > logs[0] > logs[1] > logs[2] > -np.inf


@pytest.mark.parametrize(
    "dtype",
    [object, "str", "string", "category", pd.CategoricalDtype(["z", "b", "a", "unused"], True)],
)
def test_labels_keep_their_type(rng, dtype):
    table = pd.DataFrame({"x": rng.normal(size=90), "g": pd.Series(list("abz") * 30, dtype=dtype)})
    drawn = fit(table).sample(500, 0)
    assert drawn["g"].dtype == table["g"].dtype and set(drawn["g"]) == set("abz")


def test_small_integer_types_do_not_wrap_round(rng):
    table = pd.DataFrame(
        {"v": rng.normal(110, 12, 60).clip(max=127).astype(np.int8), "f": [0, 1] * 30}
    )
    assert fit(table, bounds={"v": (0, 200)}).sample(5000, 0)["v"].between(0, 200).all()


@pytest.mark.parametrize("company", [{}, {"flag": [0, 1] * 1500}], ids=["alone", "mixed"])
@pytest.mark.parametrize(
    ("truth", "edges"),
    [(stats.expon(), [0.0]), (stats.uniform(), [0.0, 1.0]), (stats.uniform(0, 100), [0.0, 100.0])],
    ids=["exponential", "share", "percentage"],
)
def test_natural_bounds_hold_and_the_density_at_the_edge_is_right(rng, truth, edges, company):
    x = truth.rvs(3000, rng)
    model = fit(pd.DataFrame({"x": x, "y": truth.cdf(x) + rng.normal(size=3000) / 3} | company))
    assert model.sample(50_000, 0)["x"].between(*truth.support()).all()
    near = np.array([*edges, edges[0] + 1e-3])
    np.testing.assert_allclose(
        np.exp(model.marginal("x").score_samples(near)), truth.pdf(near), rtol=0.15
    )
    assert -np.inf < model.marginal("x").score_samples([-0.5])[0] < np.log(truth.pdf(0)) - 8


def test_given_bounds_are_hard_and_replace_the_inferred_ones(rng):
    table = pd.DataFrame({"x": rng.uniform(2, 3, 800), "y": rng.exponential(size=800)})
    model = fit(table, bounds={"x": (2, 3), "y": (None, None)})
    drawn = model.sample(20_000, 0)
    assert drawn["x"].between(2, 3).all() and drawn["y"].min() < 0
    assert np.isinf(model.score_samples([[1.99, 1], [2, 1], [3, -1], [3.01, 1]])).tolist() == [
        1,
        0,
        0,
        1,
    ]
    assert model.probability({"x": (2, 3)}) == pytest.approx(1)


def test_the_guards_throw_no_wild_draws(rng):
    rows = rng.uniform(size=(100, 2))
    model = fit(rows, kinds="continuous")
    assert (
        np.abs(model.sample(200_000, 0) - 0.5).max() < 2 < -model.score_samples([[6, 0.5]])[0] < 30
    )


@pytest.mark.parametrize(("low", "high"), [(0.5, np.inf), (0, 2.0), (0.4, 2.5)])
def test_a_detection_limit_or_a_cap_keeps_its_share_and_the_rest_its_shape(rng, low, high):
    values = rng.lognormal(0, 0.7, 3000).clip(low, high)
    drawn = fit(pd.Series(values, name="x")).sample(30_000, 0)["x"]
    assert drawn.between(low, high).all()
    for end in (low, high):
        assert (drawn == end).mean() == pytest.approx((values == end).mean(), abs=0.01)
    assert stats.ks_2samp(drawn, values).statistic < 0.025


def test_gaps_at_random_leave_no_bias_and_are_integrated_out(rng):
    full = pd.DataFrame(
        rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 3000), columns=["x", "y"]
    )
    table = full.assign(y=full["y"].mask(rng.random(3000) < stats.norm.cdf(1.5 * full["x"] - 0.5)))
    model = fit(table)
    drawn = model.sample(50_000, 0)
    assert table["y"].mean() < -0.3 and not drawn.isna().any().any()
    np.testing.assert_allclose(drawn.mean(), full.mean(), atol=0.06)
    np.testing.assert_allclose(drawn.cov(), full.cov(), atol=0.1)
    gappy = table[table["y"].isna()]
    np.testing.assert_allclose(model.score_samples(gappy), model.marginal("x").score_samples(gappy))
    assert model.score_samples([[np.nan, np.nan]])[0] == pytest.approx(0, abs=1e-9)


def test_gaps_in_every_row_and_kind(survey, survey_model, rng):
    gaps = np.eye(6, dtype=bool)[rng.integers(0, 6, len(survey))]
    model = fit(survey.convert_dtypes().mask(gaps))
    new = survey_rows(1000, rng)
    assert model.kinds_ == survey_model.kinds_
    assert model.score(new) / 1000 > survey_model.score(new) / 1000 - 0.1


def test_constants_copies_and_sums_stay_true(survey):
    table = survey.assign(
        stamp=1734567890.12345,
        site="north",
        twin=survey["height"],
        total=survey["height"] + 2 * survey["spend"],
        code=survey["plan"].map({"basic": 7, "plus": 3, "top": 5}),
        tall=survey["height"] > 175,
    )
    with pytest.warns(UserWarning) as caught:
        model = fit(table)
    for words in (
        "'stamp' is constant",
        "'site' is constant",
        "'twin' is a copy of 'height'",
        "'total' is a sum",
    ):
        assert words in str(caught[0].message) and words in model.summary()
    for fixed in ({}, {"total": 200.0}, {"code": 3}, {"tall": True}):
        drawn = model.conditional(fixed).sample(2000, 0).assign(**fixed)
        assert (drawn["stamp"] == 1734567890.12345).all() and (drawn["site"] == "north").all()
        assert drawn["twin"].equals(drawn["height"]) and (drawn["spend"] >= 0).all()
        np.testing.assert_allclose(drawn["total"], drawn["height"] + 2 * drawn["spend"])
        assert (drawn["code"] == drawn["plan"].map({"basic": 7, "plus": 3, "top": 5})).all()
        assert (drawn["tall"] == (drawn["height"] > 175)).mean() > 0.995
    usual = model.score_samples(table[:50])
    for broken in ({"stamp": 0.0}, {"twin": 171.0}, {"total": 3.0}, {"code": 8}):
        logs = model.score_samples(table[:50].assign(**broken))
        assert np.isfinite(logs).all() and (logs < usual - np.log(len(table))).all()


@pytest.mark.filterwarnings("ignore:Column")
def test_shares_sum_to_one_and_none_is_negative(rng):
    drawn = fit(rng.dirichlet([0.7, 2, 1], 500)).sample(5000, 0)
    assert drawn.min() >= 0 and np.abs(drawn.sum(axis=1) - 1).max() < 1e-12


@pytest.mark.filterwarnings("ignore:Column")
def test_a_constant_costs_a_continuous_table_nothing(curved):
    model = fit(curved.assign(k=2.5))
    np.testing.assert_allclose(
        model.score_samples(curved.assign(k=2.5)), fit(curved).score_samples(curved)
    )
    assert model.blocks_ == ((0, 1), (2,), (3,)) and (model.sample(9)["k"] == 2.5).all()


def test_independent_columns_stay_apart_and_get_no_rule(rng):
    table = pd.DataFrame(
        {"a": rng.poisson(9, 800), "b": rng.random(800) < 0.02, "c": rng.normal(size=800)}
    )
    model = fit(table.assign(d=rng.choice(list("pqrstuvw"), 800), e=rng.integers(0, 150, 800)))
    assert len(model.blocks_) == 5 and "settled" not in model.summary()


def test_copied_rows_do_not_leak_between_folds(survey, rng):
    new, once = survey_rows(1000, rng), survey[:200]
    assert fit(pd.concat([once] * 3)).score(new) / 1000 > fit(once).score(new) / 1000 - 0.5


def test_weights_move_a_mixed_density(survey):
    weights = np.where(survey["member"], 3.0, 1.0)
    drawn = BlockKDE(random_state=0).fit(survey, sample_weight=weights).sample(20_000, 0)
    for name in ("member", "height", "visits"):
        expected = np.average(survey[name], weights=weights)
        assert drawn[name].mean() == pytest.approx(expected, abs=0.04 * survey[name].std())


@pytest.mark.parametrize("factor", [1, 10**6])
def test_the_counts_of_a_frequency_table_are_its_shares(factor):
    table = pd.DataFrame({"arm": list("aaabbb"), "outcome": [0, 1, 2] * 2})
    counts = np.array([700, 40, 10, 30, 90, 130])
    model = BlockKDE(random_state=0).fit(table, sample_weight=counts * factor)
    found = [model.probability(row) for row in table.to_dict("records")]
    assert found == pytest.approx(counts / 1000, abs=0.005) and "uneven" not in model.summary()


def test_whole_weights_on_fine_measurements_matter_only_by_their_ratios(curved, rng):
    rows, weights = curved[:80], rng.integers(200, 900, 80)
    models = [BlockKDE(random_state=0).fit(rows, None, own) for own in (weights, weights / 1024)]
    assert models[0].score(curved) / 200 == pytest.approx(models[1].score(curved) / 200, abs=0.15)


def test_kinds_can_be_overridden(survey):
    model = fit(survey[:300], kinds={"visits": "continuous", 2: "category"})
    assert (model.kinds_["visits"], model.kinds_["rating"]) == ("continuous", "category")
    assert (model.sample(100, 0)["visits"] % 1 != 0).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kinds": "mixed"}, "kinds must be"),
        ({"kinds": {"height": "ordinal"}}, "must be one of"),
        ({"kinds": {"hight": "integer"}}, "no column 'hight'"),
        ({"kinds": {"height": "integer"}}, "'height' is to be integer"),
        ({"kinds": "continuous"}, "'plan' is not. It holds"),
        ({"bounds": (0, 1)}, "bounds must be"),
        ({"bounds": {"height": (200, 100)}}, "bounds of 'height' must be"),
        ({"bounds": {"height": (170, None)}}, "outside its bounds"),
        ({"bounds": {"plan": (0, 1)}}, "can have no bounds"),
    ],
)
def test_a_bad_declaration_is_named(survey, settings, message):
    with pytest.raises(ValueError, match=message):
        fit(survey, **settings)


def test_text_that_is_no_category_is_pointed_out(curved):
    with pytest.raises(ValueError, match=r"'a' is not\. It holds 'n/a'"):
        fit(curved.assign(a=[*curved["a"][:-1].astype(str), "n/a"]))


def test_other_kinds_of_table(survey, survey_model):
    polars = pytest.importorskip("polars")
    frame = polars.from_pandas(survey)
    expected = survey_model.score_samples(survey[:20])
    np.testing.assert_array_equal(
        survey_model.score_samples(frame[:20].select(frame.columns[::-1])), expected
    )
    np.testing.assert_array_equal(survey_model.score_samples(survey[:20].to_numpy()), expected)
    assert survey_model.score_samples(survey.iloc[3])[0] == pytest.approx(expected[3])
    assert fit(frame[:200]).kinds_ == survey_model.kinds_
    assert list(fit(survey[:200].to_numpy()).kinds_.values()) == list(survey_model.kinds_.values())
    filled = survey_model.impute(frame[:5].with_columns(height=None))
    assert isinstance(filled, polars.DataFrame) and filled["height"].is_between(150, 190).all()
    one = fit(frame["height"])
    assert one.score(survey["height"]) == one.score(survey["height"].to_numpy()) == one.score(frame)


def test_threads_change_nothing(survey):
    one, two = (fit(survey[:400], n_jobs=k).score_samples(survey) for k in (1, 2))
    assert one.tobytes() == two.tobytes()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(60))
def test_any_small_table_is_fitted_scored_drawn_and_filled(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([2, 3, 5, 12, 40, 150]))
    hidden = rng.normal(size=count)
    kinds = [
        hidden * 10.0 ** rng.integers(-8, 9),
        np.exp(3 * hidden).round(2),
        np.maximum(hidden, 0),
        rng.poisson(np.exp(2 * hidden)),
        25 * rng.integers(-20, 20, count),
        rng.choice(list("abcdefg"), count),
        hidden > 1,
        np.ones(count),
        rng.choice([0.5, 1.5], count),
        -rng.exponential(size=count).round(1),
    ]
    table = pd.DataFrame(
        {f"c{j}": kinds[k] for j, k in enumerate(rng.integers(0, 10, rng.integers(1, 7)))}
    )
    gaps = rng.random(table.shape) < rng.choice([0, 0.3])
    gaps[0] = False
    table = table.mask(gaps)
    model = pickle.loads(pickle.dumps(fit(table)))
    drawn = model.sample(50, 0)
    for rows in (table, drawn, model.impute(table), model.impute(table, draw=True, random_state=0)):
        assert np.isfinite(model.score_samples(rows)).all()
        assert rows is table or not rows.isna().any().any()
    assert model.probability({"c0": drawn["c0"][0]}) >= 0 and "c0" in model.summary()


def waves(count, rng):
    """Too fine for a few clusters, and nearly linear only on the columns' own scale."""
    x, noise = rng.lognormal(0, 0.6, count), rng.normal(size=(2, count))
    return pd.DataFrame({"x": x, "y": np.sin(4 * x) + 0.1 * noise[0], "z": 3 * x + 0.1 * noise[1]})


@pytest.mark.slow
def test_a_gap_or_a_label_costs_the_measurements_little(rng):
    train, new = waves(1500, rng), waves(4000, rng)
    one_gap = train.copy()
    one_gap.iloc[0, 0] = np.nan
    label = np.where(train["x"] + 0.3 * rng.normal(size=1500) > 1, "high", "low")
    changed = one_gap, train.mask(rng.random(train.shape) < 0.05), train.assign(label=label)
    plain = fit(train).score(new)
    losses = [(plain - fit(table).marginal(list(new)).score(new)) / 4000 for table in changed]
    assert (np.array(losses) < [0.02, 0.05, 0.05]).all()


@pytest.mark.parametrize("step", [0.1, 1 / 3])
def test_draws_keep_the_shares_of_heaped_values(rng, step):
    units = rng.gamma(3, 6, 1000)
    table = pd.DataFrame(
        {"x": step * np.where(rng.random(1000) < 0.5, 6 * np.ceil(units / 6), np.ceil(units))}
    )
    table = table.round(1 if step == 0.1 else 15).assign(y=units + 5 * rng.normal(size=1000))
    shares = table["x"].value_counts(True)[:5]
    np.testing.assert_allclose(
        fit(table).sample(50_000, 0)["x"].value_counts(True)[shares.index], shares, atol=0.025
    )


@pytest.mark.slow
@pytest.mark.parametrize("groups", [None, 3])
def test_the_leaner_fit_of_a_huge_table_is_a_whole_density(rng, monkeypatch, groups):
    monkeypatch.setattr("svskde.blockkde.fitting.scales._HUGE_ROWS", 3000)
    monkeypatch.setattr("svskde.blockkde.fitting.block_fit._LEAST_KERNEL_GAIN", -1)
    table = waves(3000, rng).assign(tall=lambda own: own["y"] + rng.normal(size=3000) > 0)
    model = BlockKDE(random_state=0).fit(table, groups=groups and np.arange(3000) % groups)
    assert any(len(layer.widths) for layer in fitted_table(model).table.blocks[0].layers)
    assert model.score_samples(table[:1].mask(np.ones((1, 4), bool)))[0] == pytest.approx(
        0, abs=1e-6
    )


def test_progress_rises_through_the_fit_of_a_large_table(rng):
    steps = []
    fit_with_progress(
        BlockKDE(), waves(3000, rng), lambda done, total: steps.append(done / total), None
    )
    assert (
        steps == sorted(steps)
        and steps[-1] == 1
        and max(np.diff([0, *steps])) < 0.7 < len(set(steps)) / 8
    )
