"""SVSKDE.diagnose and whiten."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gaussian_kde, multivariate_normal

from support import ROOT
from svskde import SVSKDE, load
from svskde.estimators import diagnosing
from svskde.svs.rivals import full_kde_logs, gaussian_logs
from svskde.svs.significance import significance


@pytest.fixture(scope="module")
def ring():
    angle, *noise = np.random.default_rng(1).normal(size=(4, 200)) * [[99], [0.2], [0.2], [1]]
    return pd.DataFrame(
        {"a": np.cos(angle) + noise[0], "b": np.sin(angle) + noise[1], "c": noise[2]}
    )


@pytest.fixture(scope="module")
def found(ring):
    return SVSKDE(budget="auto", random_state=0).fit(ring).diagnose(0)


def words(diagnosis):
    return " ".join(diagnosis.summary().split())


def test_a_real_block_passes_all_three_checks(found):
    assert found.block == ("a", "b") and found.p_value == 0.001 and found.stability > 0.8
    assert found.variable_stability.round().to_dict() == {"a": 1, "b": 1, "c": 0}
    assert list(found.held_out.index) == ["SVS", "Marginals", "Gaussian", "Full KDE"]
    rivals = found.held_out.loc[["Marginals", "Gaussian"]]
    assert (rivals["svs_lead"] > 3 * rivals["se"]).all()
    for phrase in ("than chance", "is stable", "clearly better than the product", "cannot see"):
        assert phrase in words(found)


def test_the_seed_fixes_the_answer_and_the_model_stays_as_it_is(ring, found):
    model = SVSKDE(budget="auto", random_state=0).fit(ring)
    before = model.score_samples(ring)
    assert model.diagnose(0).summary() == found.summary()
    np.testing.assert_array_equal(model.score_samples(ring), before)


def test_a_block_of_noise_gains_nothing_from_dependence_elsewhere(curved):
    found = SVSKDE(tau=[1, 0, 1], bandwidth=0.15).fit(curved).diagnose(0)
    assert found.p_value > 0.05 and found.strongest == ("a", "b")
    for phrase in ("could be chance", "strongest dependence is among a, b", "clearly worse"):
        assert phrase in words(found)


@pytest.mark.filterwarnings("ignore:LSCV chose")
def test_the_genetic_algorithms_block_in_noise_is_unstable(rng):
    model = SVSKDE(budget=3, generations=10, random_state=0).fit(rng.normal(size=(120, 8)))
    found = model.diagnose(0)
    assert found.p_value > 0.05 and found.stability < 0.5 and "not stable" in words(found)


@pytest.mark.parametrize("scaling", ["standardize", "zca-cor"])
@pytest.mark.parametrize("change", [np.exp, np.sign])
def test_the_p_value_is_uniform_without_dependence(rng, change, scaling):
    mass, values = np.full(80, 1 / 80), []
    for _ in range(100):
        chance = significance(change(rng.normal(size=(80, 3))), mass, scaling, (), 9, rng)
        values.append(chance.p_value(chance.strongest.log_p))
    # Three standard errors of the mean of 100 uniform values.
    assert np.mean(values) == pytest.approx(0.55, abs=0.09)


def test_the_rivals_are_the_usual_ones(rng):
    train, test, mass = rng.normal(size=(30, 3)), rng.normal(size=(5, 3)), np.full(30, 1 / 30)
    plain, *_, diagonal = gaussian_logs(train, mass, test)
    for logs, covariance in ((plain, np.cov(train.T)), (diagonal, np.eye(3))):
        wanted = multivariate_normal(train.mean(axis=0), covariance).logpdf(test)
        np.testing.assert_allclose(logs, wanted, 1e-7)
    scipys = gaussian_kde(train.T).logpdf(test.T)
    assert np.abs(full_kde_logs(train, mass, test, 1) - scipys).max(axis=1).min() < 1e-6


def test_a_gaussian_of_more_columns_than_rows_is_the_shrunk_one(rng):
    train, test = rng.normal(size=(2, 6, 10))
    wanted = multivariate_normal(train.mean(axis=0), 0.2 * np.cov(train.T) + 0.8 * np.eye(10))
    found = gaussian_logs(train, np.full(6, 1 / 6), test)[-2]
    np.testing.assert_allclose(found, wanted.logpdf(test))


def test_svs_is_not_called_better_than_a_full_kde_that_follows_the_correlation(rng):
    rows = rng.normal(size=(200, 1)) + 0.1 * rng.normal(size=(200, 4))
    found = SVSKDE(random_state=0).fit(rows).diagnose(0)
    assert "clearly worse than a Gaussian and the full KDE" in words(found)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("wild", [30, 1e12, 1e90])
def test_a_collapse_in_the_tails_is_named_in_whole_sentences(curved, wild, monkeypatch):
    monkeypatch.setattr(diagnosing, "_SHUFFLES", (9,))
    table = curved.assign(c=curved["c"].where(curved.index != 7, wild))
    found = SVSKDE(tau=[1, 1, 0], bandwidth=0.3).fit(table).diagnose(0)
    # Still further out, no method gives the row any density.
    assert ("does far worse on a few far-out rows than a Gaussian" in words(found)) == (wild < 1e50)
    assert np.isfinite(found.held_out).all(axis=None) and "nan" not in words(found).lower()


def test_the_standard_error_is_the_paired_one(rng):
    ours, theirs = rng.normal(size=(2, 1, 40))
    fold = {"SVS": ours, "Gaussian": np.vstack([theirs - 1, theirs])}
    mass = np.full(40, 1 / 40)
    table = diagnosing._compared(diagnosing._best_logs([fold], mass), mass, np.arange(40))
    leads = pd.Series((ours - theirs)[0])
    np.testing.assert_allclose(table.loc["Gaussian"], [theirs.mean(), leads.mean(), leads.sem()])


def test_held_out_densities_are_in_the_units_of_the_data(ring, found):
    scaled = SVSKDE(budget="auto", random_state=0).fit(ring * [100, 1, 1]).diagnose(0)
    shift = found.held_out["log_density"] - scaled.held_out["log_density"]
    np.testing.assert_allclose(shift, np.log(100))


def test_weights_whitening_and_a_sample_of_the_rows(rng):
    rows = rng.normal(size=(900, 3))
    weights = np.where(abs(np.hypot(*rows.T[:2]) - 1.2) < 0.4, 1, 0.02)
    model = SVSKDE("auto", scaling="zca-cor", max_search_rows=600, random_state=0)
    found = model.fit(rows, sample_weight=weights).diagnose(0)
    assert found.block == (0, 1) and found.p_value < 0.01
    assert "whitened variables" in words(found) and "600 rows" in words(found)


def test_independent_series_are_not_called_dependent(rng):
    rows = np.column_stack([np.arange(300), rng.normal(size=(300, 3)).cumsum(axis=0)])
    found = SVSKDE(tau=[1] * 4, bandwidth=0.2).fit(rows).diagnose(0)
    assert found.p_value > 0.05 and "held out together" in words(found)
    assert "clearly better than the product" not in words(found)


def test_two_groups_give_two_folds(curved):
    found = SVSKDE(random_state=0).fit(curved, groups=np.arange(200) % 2).diagnose(0)
    assert np.isfinite(found.held_out).all(axis=None) and found.p_value < 0.01


@pytest.mark.filterwarnings("ignore")
def test_what_cannot_be_diagnosed_says_why(curved):
    rare = curved.assign(c=np.arange(200) == 7).astype(float)
    for table, message in (
        (curved[:19], "20 rows"),
        (curved[["a"]], "one variable"),
        (rare, "'c'"),
    ):
        with pytest.raises(ValueError, match=message):
            SVSKDE(jitter=False).fit(table).diagnose()


@pytest.mark.parametrize("scaling", ["standardize", "zca-cor", "pca"])
def test_whiten_gives_the_variables_that_were_modelled(curved, scaling):
    table = curved.assign(c=curved["c"] + curved["a"]).set_axis(range(5, 205))
    model = SVSKDE(tau=[1, 1, 0], bandwidth=0.4, scaling=scaling).fit(table)
    white = model.whiten(table[["c", "b", "a"]])
    assert white.index.equals(table.index) and list(white) == ["a", "b", "c"]
    wanted = table.corr() if scaling == "standardize" else np.eye(3)
    np.testing.assert_allclose(white.cov(), wanted, atol=1e-10)
    assert isinstance(SVSKDE(tau=[0] * 3).fit(table.to_numpy()).whiten([[1, 2, 3]]), np.ndarray)


def test_after_whitening_the_summary_shows_no_raw_partners(rng):
    rows = rng.normal(size=(300, 3)) + 2 * rng.normal(size=(300, 1))
    for scaling, lone in (("standardize", 0), ("zca-cor", 3)):
        lines = SVSKDE(tau=[0] * 3, scaling=scaling).fit(rows).summary().splitlines()
        assert sum(line.endswith("none") for line in lines) == lone


@pytest.mark.filterwarnings("ignore")
def test_the_models_of_earlier_releases_can_be_diagnosed(monkeypatch):
    monkeypatch.setattr(diagnosing, "_REFITS", 2)
    monkeypatch.setattr(diagnosing, "_SHUFFLES", (9,))
    models = map(load, sorted((ROOT / "tests/fixtures").rglob("*.svskde")))
    found = [model.diagnose(0) for model in models if isinstance(model, SVSKDE)]
    assert len(found) >= 3 and all(np.isfinite(own.held_out).all(axis=None) for own in found)


def test_the_command_and_the_report(svskde):
    svskde("fit data.csv -o m --method svs --budget auto --report page.html")
    printed, page = svskde("diagnose m").out, Path("page.html").read_text("utf-8")
    assert printed.strip() == load("m").diagnose(0).summary().strip()
    assert "The block (a, b) holds more dependence" in page and "three checks of the block" in page
    svskde("fit data.csv -o m --method svs --columns a --report page.html")
    assert "was not diagnosed" in Path("page.html").read_text("utf-8")
    svskde("fit data.csv -o m")
    assert "--method svs" in svskde("diagnose m", 1).err
