"""BlockKDE.outliers and `svskde outliers`."""

import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from sklearn.datasets import load_wine
from sklearn.metrics import roc_auc_score

from support import survey_rows
from svskde import BlockKDE


def fit(table, **settings):
    return BlockKDE(random_state=0).fit(table, **settings)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["alcohol", "magnesium", "flavanoids", "proline"])
def test_a_wild_cell_is_the_oddest_and_gets_the_blame(name):
    wine = load_wine(as_frame=True).data
    wine.loc[100, name] = wine[name].mean() + 10 * wine[name].std()
    found = fit(wine).outliers()
    assert list(found) == ["score", "p_value", "column"] and found["score"].idxmax() == 100
    assert found.loc[100, "column"] == name and found.loc[100, "p_value"] == 1 / 178


def test_a_rare_class_does_not_hide_itself(rng):
    rows = np.vstack([rng.normal(size=(570, 4)), 3 + 0.3 * rng.normal(size=(30, 4))])
    order = rng.permutation(600)
    model, is_rare = fit(rows[order]), order >= 570
    assert roc_auc_score(is_rare, -model.score_samples(rows[order])) < 0.5
    assert roc_auc_score(is_rare, model.outliers()["score"]) > 0.9


@pytest.mark.slow
def test_p_values_of_new_rows_are_calibrated(survey_model, rng):
    found = survey_model.outliers(survey_rows(4000, rng))["p_value"]
    for level in (0.01, 0.05, 0.2):
        # The fitted rows that calibrate it are a sample too.
        low, high = np.array(binom.interval(0.999, 1100, level)) / 1100
        assert low < np.mean(found < level) < high


def test_each_kind_of_fault_in_a_new_row_is_found(survey, survey_model):
    usual = pd.DataFrame(
        {"height": 158.0, "visits": 4, "rating": 1, "member": False, "plan": "basic", "spend": 0.0},
        ["r"],
    )
    assert survey_model.outliers(usual)["p_value"]["r"] > 0.02
    for name, value in [
        ("plan", "gold"),
        ("rating", 9),
        ("height", 188.0),
        ("spend", 1e300),
        ("visits", 90),
    ]:
        found = survey_model.outliers(usual.assign(**{name: value}, member=None)).loc["r"]
        assert found["p_value"] < 0.02 and found["column"] == name and np.isfinite(found["score"])


@pytest.mark.filterwarnings("ignore:Column")
def test_a_broken_rule_is_an_outlier(curved):
    table = curved.assign(total=curved["a"] + curved["b"], site=1.0)
    found = fit(table).outliers(
        pd.concat([table[:1].assign(total=table["total"][0] + 0.01), table[:1].assign(site=2.0)])
    )
    assert found["column"].tolist() == ["total", "site"] and (found["p_value"] == 1 / 201).all()


@pytest.mark.slow
def test_fitted_rows_get_one_verdict_however_they_are_passed(curved):
    model = fit(curved)
    found = model.outliers()
    pd.testing.assert_frame_equal(model.outliers(curved[::-1]), found[::-1])
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).outliers(), found)
    assert fit(curved, sample_weight=np.arange(200) % 2).outliers().index.tolist() == [
        *range(1, 200, 2)
    ]
    assert len(model.fit(curved[:50]).outliers()) == 50
    with pytest.raises(ValueError, match="at least 10 rows"):
        fit(curved[:9]).outliers()


@pytest.mark.slow
def test_the_command_lists_the_oddest_rows(svskde, survey):
    table = survey[:200].round(2).assign(who=[f"p{k}" for k in range(200)], score="kept")
    table.loc[7, "height"], table.loc[9, "visits"] = 260, np.nan
    table.to_csv("survey.csv", index=False)
    svskde("fit survey.csv -o m --categories --exclude score")
    fitted = pd.read_csv(io.StringIO(svskde("outliers m").out))
    assert len(fitted) == 20 and fitted["score"].is_monotonic_decreasing
    assert fitted.loc[0, ["row", "column", "height", "plan"]].tolist() == [
        8,
        "height",
        260,
        table["plan"][7],
    ]
    given = pd.read_csv(io.StringIO(svskde("outliers m survey.csv -n 0").out))
    assert len(given) == 200 and given.loc[0, ["row", "who", "input_score"]].tolist() == [
        9,
        "p7",
        "kept",
    ]
    np.testing.assert_allclose(given["p_value"][:20], fitted["p_value"])
    svskde("fit data.csv -o s --method svs")
    assert "needs a BlockKDE" in svskde("outliers s", 1).err


def test_the_callers_warning_filters_stay(curved):
    model, before = BlockKDE(n_jobs=2).fit(curved), list(warnings.filters)
    model.outliers(curved + 1)
    assert warnings.filters == before


def test_a_constant_is_blamed_only_where_it_differs(rng):
    table = pd.DataFrame({"site": "north", "depth": rng.normal(size=80), "flow": rng.random(80)})
    with pytest.warns(UserWarning, match="constant"):
        model = BlockKDE(random_state=0).fit(table)
    assert "site" not in set(model.outliers()["column"])
    assert set(model.outliers(table[:5].assign(site="south"))["column"]) == {"site"}
