"""The smooth test on ranks, against its naive twin and against chance."""

from itertools import combinations
from math import comb

import numpy as np
import pytest
from scipy.stats import chi2

import naive
from benchmarks.svs_cases import pair, series
from svskde.numerics import smooth_test
from svskde.numerics.kinship import Kinship
from svskde.numerics.smooth_test import SmoothTest, log_tail


def even(count):
    return np.full(count, 1 / count)


# Each box of degrees, with its parts of the level.
BOXES = dict.fromkeys([(1, 1), (2, 2), (4, 4), (1, 1, 1), (2, 2, 2)], 1)
BOXES |= dict.fromkeys([(8, 8), (16, 2), (2, 16), (16, 16)], 1 / 4)


@pytest.mark.parametrize(("spread", "at_once"), [(0, 10**6), (0.7, 100)])
def test_every_link_has_the_naive_statistic(rng, monkeypatch, spread, at_once):
    monkeypatch.setattr(smooth_test, "_PRODUCTS_AT_ONCE", at_once)
    rows, weights = rng.normal(size=(60, 5)), np.exp(spread * rng.normal(size=60))
    rows[:, 3] += rows[:, 1] * rows[:, 4]
    rows[:, 2] = np.sin(9 * rows[:, 0])
    mass = weights / weights.sum()
    reach, wanted = 4 * (mass @ mass) ** 2 / np.sum(mass**4), {}
    for box, share in BOXES.items():
        for columns in combinations(range(5), len(box)):
            statistic = naive.smooth_statistic(rows, columns, box, weights)
            tail = chi2.logsf(reach * np.log(1 + statistic / reach), np.prod(box))
            log_p = tail + np.log(6 / share * comb(5, len(box)))
            wanted[columns] = min(log_p, wanted.get(columns, np.inf))

    def found(*arguments, **options):
        links = SmoothTest(rows, mass, rng).links(*arguments, **options)
        return {link.columns: link.log_p for link in links}

    def within(holds):
        return pytest.approx({key: p for key, p in wanted.items() if holds(key, p)}, abs=1e-9)

    assert found(99) == within(lambda key, p: True)
    assert found(3) == within(lambda key, p: p <= sorted(wanted.values())[2])
    assert found(99, (0, 3, 4)) == within(lambda key, p: set(key) <= {0, 3, 4})
    assert found(99, level=0.9) == within(lambda key, p: p < np.log(0.9))
    assert found(99, orders=(3,)) == within(lambda key, p: len(key) == 3)


@pytest.mark.parametrize("among", [None, (0, 2, 3), (1, 3)])
@pytest.mark.parametrize("size", [1, 4])
def test_the_total_sums_the_naive_statistics(rng, among, size):
    groups, columns = rng.permutation(np.arange(60) // size), among or range(4)
    rows = rng.normal(size=(60, 4))[groups] + rng.normal(size=(60, 4))
    wanted = sum(
        naive.smooth_statistic(rows, each, box, groups=groups)
        for box in [(4, 4), (2, 2, 2)]
        for each in combinations(columns, len(box))
    )
    test = SmoothTest(rows, even(60), rng, Kinship(groups))
    assert test.total(among) == pytest.approx(wanted)


def test_a_series_inflates_the_variance_by_bartletts_formula(rng):
    rows = series(rng, 2, 50_000, 0.8)
    features = (rows / rows.std(axis=0)).T[:, None]
    kin = Kinship(wandering=np.array([True, False])).likeness(features, even(50_000))
    added = sum((own[0, 0] * own[1, 0]) @ weights for own, weights in kin)
    assert 1 + 50_000 * added == pytest.approx((1 + 0.64) / (1 - 0.64), rel=0.05)


def test_a_linked_pair_drags_no_third_column_into_a_triple(rng):
    def has_triple():
        rows = pair(rng, 8, 200, 0.99)
        return bool(SmoothTest(rows, even(200), rng).links(1, level=0.05, orders=(3,)))

    assert sum(has_triple() for _ in range(200)) <= 10


@pytest.mark.parametrize("freedom", [1, 4, 8, 16, 256])
def test_the_tail_is_chi_squareds_and_never_underflows(freedom):
    statistics = np.array([0, 0.3, 7, 900])
    np.testing.assert_allclose(
        log_tail(statistics, freedom), chi2.logsf(statistics, freedom), 1e-9, 1e-14
    )
    assert log_tail(np.array(1e6), freedom) == pytest.approx(-5e5, rel=3e-3)


@pytest.mark.parametrize("kind", ["normal", "rare", "weighted"])
def test_independent_columns_seldom_have_a_link(rng, kind):
    def strongest():
        rows = rng.normal(size=(200, 8))
        weights = np.exp(rng.normal(size=200) * (kind == "weighted"))
        rows = 1.0 * (rows > 1.9) if kind == "rare" else rows
        return SmoothTest(rows, weights / weights.sum(), rng).links(1)[0].log_p

    # Of 400 tests at exactly 5%, more than 33 reject once in 500 tries.
    assert 2 <= sum(strongest() < np.log(0.05) for _ in range(400)) <= 33


@pytest.mark.parametrize("size", [100, 101])
def test_a_parity_is_found_for_as_long_as_triples_are_searched(rng, size):
    rows = rng.normal(size=(250, size))
    rows[:, 70] = abs(rows[:, 70]) * np.sign(rows[:, 3] * rows[:, 40])
    best = SmoothTest(rows, even(250), rng).links(1)[0]
    assert (best.columns == (3, 40, 70) and best.log_p < -10) == (size == 100)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_very_few_rows_show_nothing(rng, count):
    rows = np.repeat(rng.normal(size=(count, 1)), 3, axis=1)
    assert SmoothTest(rows, even(count), rng).links(1)[0].log_p > np.log(0.05)
