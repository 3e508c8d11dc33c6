"""The compiled sums against their definitions."""

import os
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy.special import logsumexp

import naive
from support import run
from svskde.numerics import pair_sums, simd
from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.svs.lscv import DEFAULT_GRID, Lscv

SHAPES = {
    "normal": lambda rows: rows,
    "rounded": lambda rows: rows.round(),
    "repeated": lambda rows: rows[np.arange(len(rows)) // 2],
    "heavy": lambda rows: rows**5,
    "far": lambda rows: rows + 1e4,
}


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count, size = draw(st.integers(3, 100)), draw(st.integers(1, 6))
    rows = SHAPES[draw(st.sampled_from(list(SHAPES)))](rng.normal(size=(count, size)))
    weights = rng.uniform(0.1, 3, count) if draw(st.booleans()) else np.ones(count)
    tau = rng.multinomial(draw(st.integers(0, 10)), np.full(size, 1 / size))
    return rows, tau, rng.uniform(0.2, 0.8, size), weights


def test_exp2_matches_numpy():
    @njit
    def apply(x, out):
        for k in range(0, len(x), simd.LANES):
            simd.store(out, k, simd.exp2(simd.load(x, k)))

    x = np.concatenate([np.linspace(-450, 0, 3200), np.linspace(-1, 0, 3198), [-1e300, -np.inf]])
    out = np.empty_like(x)
    apply(x, out)
    np.testing.assert_allclose(out, np.exp2(np.maximum(x, simd.EXP2_FLOOR)), rtol=3e-14)


@given(problems())
def test_best_is_the_exact_minimum_of_the_grid(problem):
    rows, tau, widths, weights = problem
    criterion = Lscv(rows, widths, weights / weights.sum())
    (value,), (bandwidth,) = criterion.best(tau[None])
    expected = [naive.lscv(rows, tau, h, widths, weights) for h in DEFAULT_GRID]
    assert value * np.exp(criterion.log_scale) == pytest.approx(min(expected), rel=1e-10, abs=0)
    assert bandwidth == DEFAULT_GRID[np.argmin(expected)]


@given(problems())
def test_the_histogram_brackets_both_sums(problem):
    rows, _, _, weights = problem
    points = pair_sums.pack(np.ascontiguousarray(rows.T), np.full(rows.shape[1], 14.0))
    padded = np.pad(weights, (0, points.shape[1] - len(rows)))
    rates = np.geomspace(1e-4, 0.8, 12)
    bins = pair_sums._histogram(points, padded, padded, len(rows))
    exact = np.array([pair_sums.exact_sums(points, padded, padded, len(rows), r) for r in rates])
    for k in range(2):
        low, high = pair_sums._brackets(bins[:, 2 * k], bins[:, 2 * k + 1], (k + 1) * rates)
        assert (low <= exact[:, k]).all() and (exact[:, k] <= high).all()


def test_a_fine_grid_is_searched_exactly(rng):
    rows, widths, tau = rng.normal(size=(150, 3)), np.full(3, 0.4), np.array([2, 1, 0])
    criterion, grid = Lscv(rows, widths), np.geomspace(0.3, 1.2, 400)
    every = [criterion.value(tau, h) for h in grid]
    assert criterion.best(tau[None], grid)[1][0] == grid[np.argmin(every)]


def test_no_joint_block(rng):
    rows, widths = rng.normal(size=(70, 4)), np.full(4, 0.4)
    criterion = Lscv(rows, widths)
    expected = naive.lscv(rows, np.zeros(4, int), 1.0, widths)
    assert criterion.independent * np.exp(criterion.log_scale) == pytest.approx(expected, rel=1e-10)


def test_relative_values_survive_where_lscv_underflows(rng):
    rows, widths = rng.normal(size=(60, 700)), np.full(700, 0.5)
    taus = rng.multinomial(5, np.full(700, 1 / 700), size=4)
    wide, narrow = Lscv(rows, widths), Lscv(rows / 4, widths / 4)
    assert np.exp(wide.log_scale) == 0
    values = wide.best(taus)[0]
    assert len(set(values)) == 4
    np.testing.assert_allclose(values, narrow.best(taus, DEFAULT_GRID / 4)[0], rtol=1e-10)


def test_threads_change_no_bit(rng):
    rows, taus = rng.normal(size=(700, 5)), rng.multinomial(5, [0.2] * 5, size=30)
    one, three = (Lscv(rows, np.full(5, 0.3), threads=k).best(taus)[0] for k in (1, 3))
    assert one.tobytes() == three.tobytes()
    points = np.vstack([rng.standard_cauchy((5000, 5)), rows])
    one, three = (log_kernel_sums(points, rows, np.ones(700), threads=k) for k in (1, 3))
    assert one.tobytes() == three.tobytes()


@pytest.mark.parametrize("threads", [1, 2])
def test_leaving_out_across_pieces(rng, threads):
    rows = rng.standard_cauchy((1500, 1))
    logs = naive.log_kernels(rows, rows, [0], 1.0)
    np.fill_diagonal(logs, -np.inf)
    found = log_kernel_sums(rows, rows, np.ones(1500), leave_out=True, threads=threads)
    np.testing.assert_allclose(found, logsumexp(logs, axis=1), rtol=1e-10, atol=1e-10)


@pytest.mark.slow
def test_a_cpu_without_wide_vectors_agrees(tmp_path):
    code = (
        "import numpy as np; from svskde.svs.lscv import Lscv;"
        "rows = np.random.default_rng(0).normal(size=(90, 3));"
        "print(Lscv(rows, np.full(3, 0.4)).best(np.array([[2, 1, 0]]))[0][0])"
    )
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    here, there = (run(sys.executable, "-c", code, env=os.environ | env) for env in ({}, plain))
    assert float(there.stdout) == pytest.approx(float(here.stdout), rel=1e-12)
