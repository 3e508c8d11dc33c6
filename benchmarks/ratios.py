"""Speed against each peer, on the same input, after checking that the answers agree."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import gaussian_kde
from sklearn.neighbors import KernelDensity
from statsmodels.nonparametric.kernel_density import KDEMultivariate
from threadpoolctl import threadpool_limits

from svskde import SVSKDE
from svskde.numerics import pair_sums, simd
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array
from svskde.research.paper.designs import j1
from svskde.svs.lscv import DEFAULT_GRID, Lscv

Work = Callable[[], Any]
_TAU = np.array([0, 5, 0, 0, 0, 0, 0, 4, 0, 1])


@dataclass(frozen=True)
class Race:
    """The ratio is our speed-up or, where `theirs` is a floor that none can beat, our slow-down."""

    work: str
    against: str
    ours: float
    theirs: float
    is_floor: bool = False

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs if self.is_floor else self.theirs / self.ours


def best_times(*works: Work, rounds: int = 12, slot: float = 0.15) -> list[float]:
    """Each one's least time. They take turns, so that a busy spell of the machine hits all."""
    best = [np.inf] * len(works)
    for _ in range(rounds):
        for k, work in enumerate(works):
            deadline = time.perf_counter() + slot
            while (started := time.perf_counter()) < deadline:
                work()
                best[k] = min(best[k], time.perf_counter() - started)
    return best


def _rows(count: int, seed: int = 0) -> Array:
    return np.random.default_rng(seed).standard_normal((count, 10))


def _numpy_search(rows: Array, widths: Array) -> Work:
    """LSCV at 25 bandwidths on N × N matrices, with one exp for both sums.

    As in the library, the marginals are prepared beforehand.
    """
    count, joint = len(rows), _TAU > 0
    weights, roughness = np.ones(count), 1.0
    for column, h in zip(rows.T[~joint], widths[~joint], strict=True):
        kernel = np.exp(-(np.subtract.outer(column, column) ** 2) / (4 * h * h))
        roughness *= kernel.mean() / (h * np.sqrt(4 * np.pi))
        weights *= ((kernel**2).sum(axis=1) - 1) / ((count - 1) * h * np.sqrt(2 * np.pi))

    def search() -> tuple[float, float]:
        q = sum(
            _TAU[j] * np.subtract.outer(rows[:, j], rows[:, j]) ** 2 for j in joint.nonzero()[0]
        )
        values = []
        for h in DEFAULT_GRID:
            kernel = np.exp(q * (-0.25 / h**2))
            height = np.prod(np.sqrt(_TAU[joint] / (2 * np.pi)) / h)
            cross = weights @ ((kernel * kernel).sum(axis=1) - 1) / (count * (count - 1))
            values.append(
                height * (roughness * kernel.mean() * 2 ** (-joint.sum() / 2) - 2 * cross)
            )
        return min(values), DEFAULT_GRID[np.argmin(values)]

    return search


def _bandwidth_search() -> Iterator[Race]:
    rows = _rows(614)
    widths = 1.06 * rows.std(axis=0, ddof=1) * 614**-0.2
    criterion, theirs = Lscv(rows, widths), _numpy_search(rows, widths)
    ours = partial(criterion.best, _TAU[None])
    (value,), (bandwidth,) = ours()
    np.testing.assert_allclose([value * np.exp(criterion.log_scale), bandwidth], theirs(), 1e-10)
    fast, slow = best_times(ours, theirs, rounds=30)
    yield Race("Best of 25 bandwidths, N = 614, 3 of 10 variables joint", "NumPy", fast, slow)


def _one_value() -> Iterator[Race]:
    for count in (250, 1000):
        rows, widths = _rows(count), np.full(10, 0.7)
        ours = partial(Lscv(rows, widths).value, np.ones(10), 0.7)
        theirs = partial(KDEMultivariate(rows, "c" * 10, widths, rng=0).imse, widths)
        np.testing.assert_allclose(ours(), theirs(), 1e-10)
        fast, slow = best_times(ours, theirs)
        yield Race(f"One LSCV value, N = {count:,}, 10 joint", "statsmodels `imse`", fast, slow)


@simd.compiled
def _bare_exp(exponents: Array, passes: int) -> float:
    running = simd.splat(0.0)
    for _ in range(passes):
        for k in range(0, len(exponents), simd.LANES):
            running = running + simd.exp2(simd.load(exponents, k))
    return simd.total(running)


def _machine_limit() -> Iterator[Race]:
    count, exponents = 1024, simd.aligned_zeros(1024)
    exponents[:] = np.linspace(-30, 0, count)
    bare, ones = partial(_bare_exp, exponents, count // 2), simd.aligned_zeros(count) + 1
    np.testing.assert_allclose(bare(), np.exp2(exponents).sum() * (count // 2), 1e-10)
    for size in (1, 3):
        rows = _rows(count)[:, :size]
        points = pair_sums.pack(np.ascontiguousarray(rows.T), np.ones(size))
        ours = partial(pair_sums.exact_sums, points, ones, ones, count, 0.5)
        kernel = np.triu(np.exp2(-0.5 * ((rows[:, None] - rows) ** 2).sum(axis=2)), 1)
        np.testing.assert_allclose(ours(), [kernel.sum(), 2 * (kernel**2).sum()], 1e-10)
        fast, limit = best_times(ours, bare)
        work = f"Exact pair sum, N = 1,024, {size} joint"
        yield Race(work, "as many bare `exp`s in L1", fast, limit * (count - 1) / count, True)


def _log_density() -> Iterator[Race]:
    rows, points = _rows(5000), _rows(5000, 1)
    work = "Log density, 5,000 points on 5,000 rows, 10 joint, two threads"
    for name, scaling, peer in (
        ("SciPy `logpdf`", "cholesky", partial(gaussian_kde(rows.T, 0.6).logpdf, points.T)),
        (
            "scikit-learn",
            None,
            partial(KernelDensity(bandwidth=0.6).fit(rows).score_samples, points),
        ),
    ):
        model = SVSKDE(tau=[1] * 10, bandwidth=0.6, scaling=scaling, n_jobs=2).fit(rows)
        ours = partial(model.score_samples, points)
        # scikit-learn's tree rounds its running bounds, which costs it some digits.
        np.testing.assert_allclose(ours(), peer(), 1e-10 if scaling else 1e-6)
        fast, slow = best_times(ours, peer, rounds=4, slot=0.5)
        yield Race(work, name, fast, slow)


def _threads() -> Iterator[Race]:
    rows, points = _rows(5000), _rows(20_000, 1)
    taus = np.random.default_rng(0).multinomial(10, [0.1] * 10, size=256)
    models = [SVSKDE(tau=[1] * 10, bandwidth=0.6, n_jobs=k).fit(rows) for k in (2, 1)]
    criteria = [Lscv(rows[:614], np.full(10, 0.3), threads=k) for k in (2, 1)]
    bare = partial(_bare_exp, simd.aligned_zeros(1024))
    for work, (two, one) in (
        ("Log density, two threads", [partial(m.score_samples, points) for m in models]),
        ("Fitness of 256 τ, two threads", [partial(c.best, taus) for c in criteria]),
        (
            "Bare `exp`s, two threads",
            [partial(thread_map, bare, [8000] * 16, k) for k in (2, 1)],
        ),
    ):
        np.testing.assert_array_equal(two(), one())
        fast, slow = best_times(two, one, rounds=25)
        yield Race(work, "one thread", fast, slow)


def _automatic_budget() -> Iterator[Race]:
    rows = j1(100, 0.6, 1.2, [0.7, 0.7, -0.7]).sample(500, np.random.default_rng(0))
    ours = partial(SVSKDE(random_state=0, n_jobs=1).fit, rows)
    assert ours().blocks_[0] == (0, 1)
    for budget in (100, 10):
        theirs = partial(SVSKDE(budget=budget, random_state=0, n_jobs=1).fit, rows)
        with warnings.catch_warnings(action="ignore"):
            fast, slow = best_times(ours, theirs, rounds=4, slot=0.5)
        yield Race("The default search, J1, N = 500, d = 100", f"the GA, b = {budget}", fast, slow)


def races() -> Iterator[Race]:
    with threadpool_limits(1):
        yield from _bandwidth_search()
        yield from _one_value()
        yield from _machine_limit()
        yield from _automatic_budget()
    with threadpool_limits(2):
        yield from _log_density()
        yield from _threads()
