"""SVSKDE's own behaviour."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

import naive
import svskde
from svskde import SVSKDE
from svskde.research.paper.designs import j1
from svskde.research.paper.full_kde import full_kde_bandwidth
from svskde.svs.lscv import DEFAULT_GRID
from svskde.svs.whitening import SCALINGS, fit_map


@pytest.mark.parametrize("scaling", SCALINGS)
@pytest.mark.parametrize("weighted", [False, True])
def test_it_equals_the_naive_estimator(curved, rng, scaling, weighted):
    rows, weights = curved.to_numpy(), rng.uniform(0.5, 2, 200) if weighted else np.ones(200)
    model = SVSKDE(tau=[3, 1, 0], scaling=scaling).fit(rows, sample_weight=weights)
    linear = fit_map(rows, scaling, weights / weights.sum())
    points, white = rows[:40] + rng.normal(size=(40, 3)), linear.forward(rows)
    settings = model.tau_, model.bandwidth_, model.marginal_bandwidths_, weights
    expected = naive.log_density(linear.forward(points), white, *settings) + linear.log_jacobian
    np.testing.assert_allclose(model.score_samples(points), expected, rtol=1e-10)
    assert model.lscv_ == pytest.approx(naive.lscv(white, *settings), rel=1e-10)


def test_exhaustive_search_returns_the_certain_optimum(curved):
    rows = curved.to_numpy()[:60]
    model = SVSKDE(budget=4, search="exhaustive", scaling=None).fit(rows)
    taus = [tau for tau in product(range(5), repeat=3) if sum(tau) == 4]
    widths = model.marginal_bandwidths_
    values = {tau: min(naive.lscv(rows, tau, h, widths) for h in DEFAULT_GRID) for tau in taus}
    assert tuple(model.tau_) == min(values, key=values.get)
    np.testing.assert_allclose(model.ranking_["lscv"], sorted(values.values()), rtol=1e-10)
    by_size = [min(v for t, v in values.items() if np.count_nonzero(t) == k) for k in (1, 2, 3)]
    np.testing.assert_allclose(model.best_by_size_["lscv"], by_size, rtol=1e-10)


def test_exhaustive_search_refuses_too_many_candidates(rng):
    with pytest.raises(ValueError, match=r"1,000,000.*genetic"):
        SVSKDE(search="exhaustive").fit(rng.normal(size=(30, 400)))


def test_history_and_the_best_of_several_runs(rng):
    model = SVSKDE(n_runs=3, generations=7, population_size=4, random_state=0)
    history = model.fit(rng.normal(size=(50, 6))).history_
    assert history[["run", "generation"]].to_numpy().tolist() == [
        [run, generation] for run in (1, 2, 3) for generation in range(1, 8)
    ]
    assert model.lscv_ == history.query("generation == 7")["lscv"].min() and model.tau_.sum() == 6


def test_a_large_sample_is_searched_in_part_and_fitted_whole(rng):
    rows = j1(4, 0.6, 1.2, [0.7, 0.7, -0.7]).sample(3000, rng)
    model = SVSKDE(max_search_rows=800, scaling=None, random_state=0).fit(rows)
    assert model.blocks_[0] == (0, 1) and model.search_rows_ == 800
    assert "sample of 800 rows" in model.summary()
    assert model.bandwidth_ == pytest.approx(
        model.history_["bandwidth"].iloc[-1] * (800 / 3000) ** (1 / 6)
    )
    expected = naive.log_density(
        rows[:9], rows, model.tau_, model.bandwidth_, model.marginal_bandwidths_
    )
    np.testing.assert_allclose(model.score_samples(rows[:9]), expected, rtol=1e-10)
    assert SVSKDE(tau=model.tau_, max_search_rows=None).fit(rows).search_rows_ == 3000


def test_whole_weights_are_repeated_rows(curved, rng):
    counts = rng.integers(0, 4, 200)
    model = SVSKDE(tau=[2, 1, 0], bandwidth=0.5, marginal_bandwidth=[1, 1, 0.1], scaling=None)
    weighted = model.fit(curved, sample_weight=counts).score_samples(curved)
    copied = curved.loc[curved.index.repeat(counts)]
    np.testing.assert_allclose(weighted, model.fit(copied).score_samples(curved), rtol=1e-10)
    with pytest.warns(UserWarning, match="duplicates"):
        model.set_params(jitter=False).fit(copied)
    np.testing.assert_allclose(weighted, model.score_samples(curved), rtol=1e-10)


def test_the_summary_says_when_blocks_are_whitened(curved):
    assert "whitened" in SVSKDE(tau=[1, 2, 0], scaling="zca").fit(curved).summary()
    assert "whitened" not in SVSKDE(tau=[1, 2, 0]).fit(curved).summary()


@pytest.mark.parametrize(
    "settings",
    [
        {"budget": 0},
        {"budget": 2.5},
        {"tau": [1, 1]},
        {"tau": [1, -1, 0]},
        {"tau": [1, 0.5, 0]},
        {"tau": [1, 1, 0], "budget": 3},
        {"bandwidth": 0},
        {"bandwidth_grid": []},
        {"bandwidth_grid": "silverman"},
        {"marginal_bandwidth": "scott"},
        {"marginal_bandwidth": [1, 1]},
        {"scaling": "whiten"},
        {"search": "greedy"},
        {"population_size": 7},
        {"crossover_rate": 0.99},
        {"mutation": "none"},
        {"n_jobs": 0},
        {"random_state": -1},
    ],
    ids=str,
)
def test_a_bad_setting_is_named(curved, settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        SVSKDE(**settings).fit(curved)


def test_the_full_kde_is_tuned(rng):
    rows = rng.normal(size=(80, 3))
    h = full_kde_bandwidth(rows)
    assert np.argmin([naive.lscv(rows, [1, 1, 1], k * h, None) for k in (0.96, 1, 1.04)]) == 1
    assert [full_kde_bandwidth(rows, cap) for cap in (0.9 * h, 1.5 * h)] == [0.9 * h, h]


def test_a_whitened_marginal_is_close_to_its_fourier_inversion(rng):
    rows = rng.exponential(size=(150, 4)) @ (np.eye(4) + 0.4)
    model = SVSKDE(tau=[0] * 4, scaling="zca-cor").fit(rows)
    linear, x = fit_map(rows, "zca-cor"), np.quantile(rows[:, 0], [0.1, 0.5, 0.9])
    loads = np.linalg.inv(linear.mixing)[:, 0] * linear.scale[0]
    t = np.linspace(0, 40, 4001)
    spectrum = (
        np.exp(1j * t[:, None, None] * linear.forward(rows) * loads).mean(axis=1).prod(axis=1)
    )
    spectrum *= norm.pdf(t * np.linalg.norm(loads * model.marginal_bandwidths_)) / norm.pdf(0)
    waves = np.exp(-1j * np.outer(x - linear.offset[0], t))
    expected = np.trapezoid((spectrum * waves).real, t) / np.pi
    np.testing.assert_allclose(
        np.exp(model.marginal([0]).score_samples(x[:, None])), expected, rtol=3e-3
    )
    with pytest.raises(ValueError, match="too few kernels"):
        model.conditional({0: 60.0, 1: -60.0})


@pytest.mark.filterwarnings("ignore:LSCV chose the smallest")
@pytest.mark.parametrize("searched", [200, 120])
def test_the_scott_grid_follows_the_rows_that_are_searched(curved, searched, tmp_path):
    grid = searched ** (-1 / 7) * np.geomspace(0.5, 2, 10)
    named, spelled = (
        SVSKDE(bandwidth_grid=choice, max_search_rows=searched, random_state=0).fit(curved)
        for choice in ("scott", grid)
    )
    assert named.bandwidth_ == pytest.approx(spelled.bandwidth_, rel=1e-12)
    assert named.bandwidth_ != SVSKDE(budget=3, random_state=0).fit(curved).bandwidth_
    named.save(tmp_path / "model")
    assert svskde.load(tmp_path / "model").bandwidth_grid == "scott"
