"""What both estimators share: the density's laws, and scikit-learn's conventions."""

import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid
from scipy.stats import kstest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from support import integral, run
from svskde import SVSKDE, BlockKDE, plots

MODELS = {
    "svs": SVSKDE(tau=[3, 1, 0]),
    "whitened": SVSKDE(tau=[3, 1, 0], scaling="zca-cor"),
    "warped": SVSKDE(random_state=0),
    "block": BlockKDE(random_state=0),
}


def axis(column, count):
    """Dense over the data, and reaching far enough for BlockKDE's widest guard."""
    return column.mean() + column.std() * np.sinh(np.linspace(-5.5, 5.5, count))


@pytest.fixture(scope="module", params=MODELS)
def model(request, curved):
    return clone(MODELS[request.param]).fit(curved)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.may_skip  # scikit-learn skips its check of other array libraries.
@parametrize_with_checks([SVSKDE(), BlockKDE()])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_the_density_integrates_to_one(model, curved):
    # In u = asinh(z) the integrand is smooth and dies away, so even steps converge fast.
    u = [np.linspace(-5.5, 5.5, count) for count in (131, 171, 75)]
    grid = np.stack(np.meshgrid(*u), axis=-1).reshape(-1, 3)
    points = curved.mean().to_numpy() + curved.std().to_numpy() * np.sinh(grid)
    volume = (
        np.prod([11 / (len(k) - 1) for k in u]) * curved.std().prod() * np.cosh(grid).prod(axis=1)
    )
    assert np.exp(model.score_samples(points)) @ volume == pytest.approx(1, abs=5e-4)


def test_a_marginal_is_the_integral_of_the_joint(model, curved):
    b = axis(curved["b"], 4001)
    points = np.column_stack([np.full_like(b, 11.0), b, np.full_like(b, 0.1)])
    expected = np.trapezoid(np.exp(model.score_samples(points)), b)
    found = np.exp(model.marginal(["c", "a"]).score_samples([[0.1, 11.0]]))
    assert found[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "fixed", [{"a": 12.5, "c": 0.1}, {"b": 2.0, "c": -0.2}, {"a": 9.0, "b": 1.0}]
)
def test_a_conditional_is_joint_over_marginal(model, curved, fixed):
    (free,) = set(curved) - set(fixed)
    conditional, points = model.conditional(fixed), curved.assign(**fixed)
    expected = model.score_samples(points) - model.marginal(list(fixed)).score_samples(points)
    np.testing.assert_allclose(conditional.score_samples(points), expected, atol=1e-9)
    assert integral(conditional, axis(curved[free], 4001)) == pytest.approx(1, abs=1e-4)


def test_samples_follow_the_density(model, curved):
    drawn = model.sample(20_000, random_state=0)
    assert list(drawn) == list(curved) and drawn.equals(model.sample(20_000, random_state=0))
    given = model.conditional({"a": 13.0})
    for density, rows in ((model, drawn), (given, given.sample(20_000, random_state=1))):
        for name in rows:
            x = axis(curved[name], 1001)
            cdf = cumulative_trapezoid(np.exp(density.marginal(name).score_samples(x[:, None])), x)
            assert kstest(np.interp(rows[name], x[1:], cdf), "uniform").statistic < 0.015
    # Marginals cannot show dependence. The share of draws in a box does.
    inside = (drawn["a"].between(11, 14) & drawn["b"].between(1, 4)).mean()
    box = integral(model.marginal(["a", "b"]), np.linspace(11, 14, 60), np.linspace(1, 4, 60))
    assert inside == pytest.approx(box, abs=0.01)


def test_columns_are_matched_by_name(model, curved):
    expected = model.score_samples(curved.to_numpy())
    shuffled = curved[["c", "a", "b"]].assign(note="text")
    np.testing.assert_array_equal(model.score_samples(shuffled), expected)
    np.testing.assert_allclose(model.marginal(["c", "a", "b"]).score_samples(curved), expected)
    assert model.score(curved) == pytest.approx(expected.sum())
    with pytest.raises(ValueError, match=r"lacks columns.*'b'"):
        model.score_samples(curved[["a", "c"]])
    with pytest.raises(ValueError, match="no column 'z'"):
        model.marginal(["z"])


def test_pickle_and_summary(model, curved):
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(copy.score_samples(curved), model.score_samples(curved))
    assert copy.blocks_ == ((0, 1), (2,))
    assert "Joint block: a, b." in copy.summary() and "independence" in copy.summary()


@pytest.mark.parametrize("kind", [SVSKDE, BlockKDE])
def test_threads_change_nothing(kind, rng):
    rows = rng.normal(size=(1000, 5)).cumsum(axis=1) ** 3
    one, two = (kind(random_state=0, n_jobs=k).fit(rows).score_samples(rows) for k in (1, 2))
    assert one.tobytes() == two.tobytes()


@pytest.mark.parametrize("kind", [SVSKDE, BlockKDE])
def test_weights_move_the_density(kind, rng):
    rows = rng.normal(size=(1500, 2))
    tilted = kind(random_state=0).fit(rows, sample_weight=np.exp(0.7 * rows[:, 0]))
    np.testing.assert_allclose(tilted.sample(20_000, 0).mean(axis=0), [0.7, 0], atol=0.1)


def test_grid_search_over_a_pipeline(curved):
    pipeline = make_pipeline(StandardScaler(), SVSKDE(tau=[1, 1, 0]))
    search = GridSearchCV(pipeline, {"svskde__bandwidth": [0.01, 0.3, 9.0]}, cv=3).fit(curved)
    assert search.best_params_ == {"svskde__bandwidth": 0.3}


def test_an_unfitted_model_says_so():
    for call in (SVSKDE().sample, BlockKDE().summary, lambda: BlockKDE().conditional({0: 1})):
        with pytest.raises(NotFittedError):
            call()


def test_refitting_forgets_old_names(curved):
    model = SVSKDE(tau=[1, 1, 0]).fit(curved).fit(curved.to_numpy())
    assert isinstance(model.sample(2), np.ndarray)


def test_importing_loads_no_heavy_extras():
    heavy = {"snakemake", "matplotlib", "rpy2"}
    code = f"import sys; from svskde import *; print({heavy} & set(sys.modules))"
    assert run(sys.executable, "-c", code).stdout.strip() == "set()"


@pytest.mark.parametrize("kind", [SVSKDE, BlockKDE])
def test_plots_draw_on_the_given_axes_and_keep_names_as_text(kind, curved):
    names = [r"$\broken{$", "<b>", "c"]
    model = kind(random_state=0).fit(pd.DataFrame(curved.to_numpy(), columns=names))
    draws = [plots.plot_marginal, plots.plot_joint, plots.plot_history, plots.plot_tau]
    figure = Figure()
    for draw, ax in zip(draws[: 4 if kind is SVSKDE else 3], figure.subplots(4), strict=False):
        assert draw(model, ax=ax) is ax and ax.has_data()
    figure.draw_without_rendering()
    assert [figure.axes[1].get_xlabel(), figure.axes[1].get_ylabel()] == names[:2]
    x, y = figure.axes[0].lines[0].get_data()
    assert np.trapezoid(y, x) == pytest.approx(1, abs=0.03)
