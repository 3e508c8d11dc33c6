"""The automatic budget, which is the default search."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from svskde import SVSKDE, load
from svskde.research.paper.designs import j1
from svskde.svs.automatic import whole_sharpness
from svskde.svs.validation import Validation


def fit(rows, weights=None, **options):
    return SVSKDE(random_state=0, **options).fit(rows, sample_weight=weights)


def block(model):
    return np.flatnonzero(model.tau_).tolist()


@pytest.mark.parametrize("length", [1, 8])
def test_the_criteria_are_the_naive_ones(rng, length):
    rows, weights, units = rng.normal(size=(40, 4)), rng.random(40) + 0.2, np.arange(40) // length
    validation = Validation(rows, weights / weights.sum(), units if length > 1 else None)
    widths = np.array([0.3, 0.6])
    wanted = naive.left_out_likelihood(rows, [1, 3], widths, units, weights)
    assert validation.likelihood((1, 3), widths) == pytest.approx(wanted, rel=1e-11)
    if length == 1:
        joint = validation.score((1, 3), widths)
        apart = validation.score((1,), widths[:1]) * validation.score((3,), widths[1:])
        new, old = (naive.lscv(rows[:, [1, 3]], t, 0.6, widths, weights) for t in ([4, 1], [0, 0]))
        unit = np.exp(max(joint.log_roughness, apart.log_roughness))
        assert validation.lscv_gain(joint, apart) * unit == pytest.approx(old - new, rel=1e-9)


@given(st.lists(st.floats(1e-2, 1e2), min_size=2, max_size=12))
def test_whole_sharpness_keeps_the_widths(widths):
    tau, bandwidth = whole_sharpness(np.array(widths))
    assert tau.dtype.kind == "i" and tau.min() >= 1
    np.testing.assert_allclose(bandwidth / np.sqrt(tau), widths, rtol=0.04)


@pytest.mark.parametrize("size", [10, 100, 1000])
def test_the_papers_pair_is_found_among_many_variables(rng, size, recwarn):
    model = fit(j1(size, 0.6, 1.2, [0.7, 0.7, -0.7]).sample(250, rng))
    assert block(model) == [0, 1] and not recwarn


@pytest.mark.parametrize("size", [100, 101, 201])
def test_the_summary_says_what_is_not_searched(rng, size):
    summary = " ".join(fit(rng.normal(size=(30, size))).summary().split())
    assert ("triples are not searched" in summary) == (size > 100)
    assert ("chequers are not searched" in summary) == (size > 200)


@pytest.mark.parametrize("joint", [0, 2])
def test_a_very_wide_summary_lists_only_the_joint_variables(rng, joint):
    model = SVSKDE(tau=[1] * joint + [0] * (501 - joint), bandwidth=0.5).fit(
        rng.normal(size=(30, 501))
    )
    assert len(model.summary().split("\n\n")[1].splitlines()) == 1 + joint


def shapes(rng, count=400):
    x, y, z = rng.normal(size=(3, count))
    angle = rng.uniform(0, 2 * np.pi, count)
    return {
        "ring": [np.cos(angle) + 0.15 * x, np.sin(angle) + 0.15 * y],
        "funnel": [x, y * np.exp(0.7 * x)],
        "chain": [x, x + 0.5 * y, (x + 0.5 * y) ** 2 + 0.5 * z],
        "heavy tails": [x, x + 0.5 * y] / np.sqrt(rng.chisquare(3, count) / 3),
        "parity": [x, y, abs(z) * np.sign(x * y)],
    }


@pytest.mark.parametrize("name", ["ring", "funnel", "chain", "heavy tails", "parity"])
def test_other_forms_of_dependence_are_found(rng, name):
    def is_found():
        own = shapes(rng)[name]
        rows = np.column_stack([*own, rng.normal(size=(400, 27))])
        return block(fit(rows)) == list(range(len(own)))

    assert sum(is_found() for _ in range(10)) >= 8


@pytest.mark.parametrize("scaling", ["standardize", "zca-cor"])
@pytest.mark.parametrize("change", [np.positive, np.exp, np.round, np.sign])
def test_independent_columns_seldom_get_a_block(rng, change, scaling):
    models = [fit(change(rng.normal(size=(150, 6))), scaling=scaling) for _ in range(25)]
    empty = [model for model in models if not block(model)]
    assert len(empty) >= 22 and np.isnan(empty[0].bandwidth_)
    assert "No dependence" in empty[0].summary()


def test_the_density_is_the_papers_for_the_chosen_tau(curved, tmp_path):
    model = fit(curved, scaling="standardize")
    fixed = SVSKDE(tau=model.tau_, bandwidth=model.bandwidth_).fit(curved)
    assert block(model) == [0, 1] and (model.lscv_, model.gain_) == (fixed.lscv_, fixed.gain_)
    model.save(tmp_path / "model")
    for copy in (fixed, load(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(copy.score_samples(curved), model.score_samples(curved))
    assert load(tmp_path / "model").summary() == model.summary()


def test_weights_can_make_or_hide_dependence(rng):
    rows = rng.normal(size=(1000, 4))
    alike = np.where(rows[:, 1] * rows[:, 2] > 0, 1, 0.05)
    assert block(fit(rows)) == [] and block(fit(rows, alike)) == [1, 2]


def test_a_long_table_is_searched_on_a_sample_whatever_the_threads(rng):
    rows = np.column_stack([*shapes(rng, 3000)["ring"], rng.normal(size=3000)]).round(1)
    one, two = (fit(rows, max_search_rows=800, jitter=True, n_jobs=k) for k in (1, 2))
    assert block(one) == [0, 1] and one.search_rows_ == 800
    assert one.bandwidth_ == two.bandwidth_ < one.history_["bandwidth"].item()


def test_a_series_is_not_fitted_to_its_own_path(rng):
    """Independent random walks look dependent, and each row's neighbours would confirm it."""
    walks = rng.normal(size=(300, 4)).cumsum(axis=0)
    models = (
        fit(walks[:240]),
        SVSKDE(tau=[0] * 4).fit(walks[:240]),
        fit(rng.permutation(walks[:240])),
    )
    in_order, marginals, shuffled = (model.score(walks[240:]) / 60 for model in models)
    assert in_order > marginals - 1 > shuffled


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": "automatic"}, "integer from 1 or 'auto'"),
        ({"budget": "auto", "tau": [1, 1, 0]}, "leave those unset"),
        ({"budget": "auto", "bandwidth": 0.3}, "leave those unset"),
    ],
)
def test_bad_arguments_are_named(curved, options, message):
    with pytest.raises(ValueError, match=message):
        SVSKDE(**options).fit(curved)


@pytest.mark.parametrize("shape", [(2, 1), (2, 3), (50, 1), (5, 40)])
def test_tiny_tables_get_no_block(rng, shape):
    assert block(fit(rng.normal(size=shape))) == []


def test_the_warning_of_few_deciding_rows_points_to_it(rng):
    with pytest.warns(UserWarning, match="budget='auto'"):
        SVSKDE(budget=2, generations=2, bandwidth=0.5).fit(rng.normal(size=(200, 60)))


def test_the_command_line(svskde):
    assert "Joint block: a, b." in svskde("fit data.csv -o m --method svs --budget auto").err
    assert "3 of the 3 runs" in svskde("fit data.csv -o m --method svs --budget 4 --runs 3").err
    assert load("m").get_params()["budget"] == 4 and isinstance(load("m").history_, pd.DataFrame)
    for flags in ("--method svs --budget 0", "--method svs --budget some", "--runs 2"):
        assert flags.split()[-2] in svskde(f"fit data.csv -o m {flags}", 2).err
