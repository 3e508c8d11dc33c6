"""Inputs that break other KDE libraries."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import naive
from svskde import SVSKDE, BlockKDE, TiesWarning
from svskde.svs.whitening import WHITENINGS

both = pytest.mark.parametrize("kind", [SVSKDE, BlockKDE])


@pytest.mark.parametrize("values", [[1734567890.12345], [0.0], [0.1 + 0.2, 0.3]])
def test_a_constant_column_is_named(curved, values):
    table = curved[:25].assign(stamp=np.resize(values, 25))
    with pytest.raises(ValueError, match="'stamp' is constant"):
        SVSKDE().fit(table)
    with pytest.warns(UserWarning, match="'stamp' is constant"):
        assert np.ptp(BlockKDE().fit(table).marginal("stamp").score_samples(table)) == 0


@pytest.mark.parametrize("model", [SVSKDE(scaling=s) for s in WHITENINGS], ids=str)
def test_dependent_columns_are_named(model, curved):
    with pytest.raises(ValueError, match="Columns 'b', 'triple' are linearly dependent"):
        model.fit(curved.assign(triple=3 * curved["b"]))
    with pytest.raises(ValueError, match="Columns 'a', 'c', 'total' are"):
        model.fit(curved.assign(total=curved["a"] + curved["c"]))


def test_whitening_needs_more_rows_than_columns(rng):
    with pytest.raises(ValueError, match="5 rows and 8 columns"):
        SVSKDE(scaling="zca-cor").fit(rng.normal(size=(5, 8)))


@both
def test_unusable_tables(kind, curved):
    only_svs = [
        (curved.assign(b=curved["b"].mask(curved.index == 7)), "NaN.*row 7 of column 'b'"),
        (curved.assign(who="x"), "'who' is not"),
        (curved.assign(when=pd.date_range("2020", periods=200)), "'when' is not"),
    ]
    only_block = [
        (curved.assign(b=np.nan), "'b' is empty"),
        (curved.assign(b=[[1]] * 200), "'b' holds lists"),
    ]
    for table, message in [
        (curved[:1], "at least 2 rows"),
        (curved.assign(c=curved["c"].mask(curved.index == 3, np.inf)), "infinity.*column 'c'"),
        (curved.set_axis(["a", "a", "c"], axis=1), "'a' is repeated"),
        *(only_svs if kind is SVSKDE else only_block),
    ]:
        with pytest.raises(ValueError, match=message):
            kind().fit(table)


@both
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shape", [(2, 1), (2, 3), (3, 2), (6, 9), (19, 2), (21, 30)])
def test_tiny_tables_get_a_finite_density(kind, rng, shape):
    rows = rng.normal(size=shape)
    model = kind(random_state=0).fit(rows)
    assert np.isfinite(model.score_samples(np.vstack([rows + 1, model.sample(5, 0)]))).all()


def test_a_zero_iqr_falls_back_to_the_sd(curved):
    table = curved.assign(c=curved["c"].where(curved.index % 5 == 0, 0.0))
    with pytest.warns(TiesWarning, match="'c'"):
        model = SVSKDE(tau=[1, 1, 0], jitter=False).fit(table)
    assert model.marginal_bandwidths_[2] == pytest.approx(1.06 * 200**-0.2)


@pytest.mark.parametrize("budget", ["auto", 3])
def test_ratings_are_spread_and_only_a_raw_fit_warns(rng, budget):
    ratings = rng.integers(1, 6, size=(400, 3))
    with pytest.warns(UserWarning) as caught:
        SVSKDE(3, jitter=False, random_state=0).fit(ratings)
    assert caught[0].category is TiesWarning and "jitter=False" in str(caught[0].message)
    assert "smallest bandwidth" in str(caught[1].message)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model = SVSKDE(budget, random_state=0).fit(ratings)
    for points in (ratings, rng.uniform(1, 5, ratings.shape)):
        assert model.score_samples(points).mean() == pytest.approx(-3 * np.log(5), abs=0.3)


def test_block_kde_does_not_spike_on_ratings(rng):
    ratings = rng.integers(1, 6, size=(400, 3))
    smoothed = BlockKDE(kinds="continuous", random_state=0).fit(ratings)
    for model, tolerance in (smoothed, 0.3), (BlockKDE(random_state=0).fit(ratings), 0.03):
        assert model.score_samples(ratings).mean() == pytest.approx(-3 * np.log(5), abs=tolerance)


def test_duplicated_rows(curved):
    doubled = pd.concat([curved] * 2)
    with pytest.warns(TiesWarning, match="200 of 400 rows"):
        SVSKDE(jitter=False, random_state=0).fit(doubled)
    twice = BlockKDE(random_state=0).fit(doubled)
    once = BlockKDE(random_state=0).fit(curved)
    assert twice.score(curved) / 200 == pytest.approx(once.score(curved) / 200, abs=0.1)


@pytest.mark.parametrize(("count", "size", "copies"), [(50, 2, 10), (100, 1, 5)])
def test_many_copies_do_not_leak_between_folds(rng, count, size, copies):
    rows, new = rng.normal(size=(count, size)), rng.normal(size=(2000, size))
    model = BlockKDE(random_state=0).fit(rows.repeat(copies, axis=0))
    once = BlockKDE(random_state=0).fit(rows)
    assert model.score(new) / 2000 == pytest.approx(once.score(new) / 2000, abs=0.15)


def test_svs_warns_when_a_few_rows_decide_lscv(rng):
    with pytest.warns(UserWarning, match="LSCV rests on about"):
        SVSKDE(generations=2, random_state=0).fit(rng.normal(size=(300, 40)))


@pytest.mark.parametrize(
    "model",
    [
        BlockKDE(random_state=0),
        *(SVSKDE(scaling=s, random_state=0) for s in ("standardize", "zca-cor")),
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("factor", "shift"),
    [([1, 1, 1], [412000, 5310000, 0]), ([1, 1e6, 1], 0), ([1e-170, 1, 1e170], 0)],
)
def test_location_and_scale_change_nothing(model, curved, factor, shift):
    rows = 50 * ((curved - curved.mean()) / curved.std()).to_numpy()
    moved = rows * factor + shift
    expected, before = (
        model.fit(rows).score_samples(rows),
        (model.blocks_, getattr(model, "tau_", 0)),
    )
    np.testing.assert_allclose(
        model.fit(moved).score_samples(moved), expected - np.log(factor).sum(), rtol=0, atol=1e-8
    )
    np.testing.assert_equal((model.blocks_, getattr(model, "tau_", 0)), before)


@pytest.mark.slow
def test_400_columns_and_a_distant_point(rng):
    rows = rng.normal(size=(60, 400))
    points = np.vstack([rng.normal(size=(3, 400)), np.full(400, 100.0)])
    for settings in ({"generations": 5, "random_state": 0}, {"tau": [1] * 400}):
        model = SVSKDE(scaling=None, **settings).fit(rows)
        expected = naive.log_density(
            points, rows, model.tau_, model.bandwidth_, model.marginal_bandwidths_
        )
        assert np.isfinite(expected).all() and np.isfinite(model.lscv_)
        np.testing.assert_allclose(model.score_samples(points), expected, rtol=1e-10)
    logs = BlockKDE(random_state=0).fit(rows).score_samples(points)
    assert np.isfinite(logs).all()
    np.testing.assert_allclose(logs[:3], norm.logpdf(points[:3]).sum(axis=1), rtol=0.05)


@both
def test_extreme_points_score_low_and_never_nan(kind, curved):
    logs = (
        kind(random_state=0)
        .fit(curved)
        .score_samples([[10, 1, 0], [1e6, 0, 0], [1e308, -1e308, 0]])
    )
    assert logs[0] > logs[1] > -1e290 > logs[2]


@both
@pytest.mark.parametrize("dtype", [np.int32, np.uint16, np.float32, np.float64])
def test_any_dtype_gives_the_float64_result_and_is_left_alone(kind, curved, rng, dtype):
    rows = np.asfortranarray((3000 * (curved + 2)).to_numpy().astype(dtype))
    weights = rng.integers(1, 4, 200)
    rows.flags.writeable = weights.flags.writeable = False
    plain = rows.astype(float)
    expected = kind(random_state=0).fit(plain, sample_weight=1.0 * weights).score_samples(plain)
    found = kind(random_state=0).fit(rows, sample_weight=weights).score_samples(rows)
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(plain, rows)


def test_memory_is_linear_in_the_rows(rng):
    rows = rng.normal(size=(4000, 3))
    model = SVSKDE(tau=[1, 1, 0])
    model.fit(rows[:50]).score_samples(rows[:50])
    tracemalloc.start()
    model.fit(rows).score_samples(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4000**2 * 8 / 20


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: 10 ** -rng.uniform(0, 200, 300),
        lambda rng: np.where(
            rng.random(300) < 0.7, rng.random(300), 10 ** -rng.uniform(0, 40, 300)
        ),
        lambda rng: rng.choice([-1, 0, 1], 300) * 10 ** rng.uniform(-20, 3, 300),
        lambda rng: np.append(rng.normal(size=299), 1e20),
        lambda rng: np.append(rng.normal(50, 9, 299).round(1), -1.7e308),
    ],
    ids=["decades", "p-values", "signed", "one huge cell", "the largest float"],
)
def test_values_of_very_unlike_sizes_all_keep_their_share(rng, make):
    values = make(rng)
    model = BlockKDE(random_state=0).fit(values[:, None])
    assert np.isfinite(model.score_samples(values)).all()
    for level in (0.05, 0.2, 0.8):
        cut = np.quantile(values, level, method="inverted_cdf")
        assert model.probability({0: (None, cut)}) == pytest.approx(level, abs=0.04)
        assert np.mean(values <= model.quantile(0, level)) == pytest.approx(level, abs=0.04)
