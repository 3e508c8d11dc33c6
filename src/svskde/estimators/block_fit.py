"""Fitting the density of one block: candidates on each fold, then their best mixture."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from svskde.core.bandwidths import effective_size
from svskde.core.blocks import Block, Term
from svskde.core.clusters import Clusters, Shrinkage, fit_clusters
from svskde.core.kernels import Kernels
from svskde.core.margins import power_warp, rank_warps
from svskde.core.threads import thread_map
from svskde.core.types import Array, Columns
from svskde.core.warp import Warp, warp_rows
from svskde.search.stacking import mixed, stack

_FOLDS = 5
# With more rows, each fold trains on its own sample of this size, and tests on another.
_MOST_TRAINING_ROWS = 20_000
_MOST_TEST_ROWS = 1_000
_WINDOWS = (0.3, 0.1, 0.04, 0.015, 0.006)
_WINDOW_ROWS = 4
_SHRINKAGES = ((0, 0), (0.15, 0), (0.4, 0), (0.7, 0), (1, 0), (0.15, 0.1), (0.4, 0.3))
# The total held-out log likelihood that a mixture must gain to displace the plain Gaussian.
# The best of some fifty candidates gains up to log(50), about 4, by luck.
_CLEAR_GAIN = 6.0
# Wide Gaussians, by S.D. multiple and rows' worth of weight, keep a stray point's score sane.
_GUARDS = ((2.0, 0.4), (6.0, 0.1), (30.0, 0.02))


@dataclass(frozen=True)
class Recipe:
    """The ingredients of BlockKDE. Only the ablation study departs from the defaults."""

    views: tuple[str, ...] = ("plain", "power", "rank")
    cluster_counts: tuple[int, ...] = (2, 3, 4, 6, 9, 14, 22)
    bandwidths: tuple[float, ...] = (0.8, 0.6, 0.42, 0.28, 0.17, 0.1)
    shrinkage: bool = True
    stacking: bool = True
    guards: bool = True
    merging: bool = True
    linking: bool = True


@dataclass(frozen=True, eq=False)
class BlockFit:
    """A fitted block, and its held-out log density on each test row."""

    block: Block
    held_out: Array


@dataclass(frozen=True, eq=False)
class _Fold:
    """One fold of one block, in one view."""

    warps: tuple[Warp, ...]
    train: Array
    mass: Array
    test: Array
    log_jacobian: Array
    draws: Array


@dataclass(frozen=True, eq=False)
class _Candidate:
    view: str
    folds: list[_Fold] = field(repr=False)
    clusters: list[Clusters] = field(repr=False)
    bandwidth: float
    held_out: Array

    def terms(self, weight: float) -> list[Term]:
        """The average of the folds' fits. It is steadier than one fit to all rows."""
        return [
            Term(found.kernels(fold.train, fold.mass, self.bandwidth), fold.warps).scaled(
                weight / len(self.folds)
            )
            for fold, found in zip(self.folds, self.clusters, strict=True)
        ]


class BlockFitter:
    """Fits any block of one standardised data set. All blocks share the folds and the warps."""

    def __init__(
        self, rows: Array, mass: Array, recipe: Recipe, generator: np.random.Generator, threads: int
    ) -> None:
        self._rows, self._mass, self._recipe, self._threads = rows, mass, recipe, threads
        parts = np.array_split(generator.permutation(len(rows)), min(_FOLDS, len(rows)))
        self._tests = [part[:_MOST_TEST_ROWS] for part in parts]
        self._trains = [
            np.concatenate(parts[k + 1 :] + parts[:k])[:_MOST_TRAINING_ROWS]
            for k in range(len(parts))
        ]
        self._draws = generator.random((len(parts), max(recipe.cluster_counts, default=1)))
        tested = mass[np.concatenate(self._tests)]
        self.test_mass = tested / tested.sum()
        self._test_count = effective_size(self.test_mass)
        self._warps = [self._column_warps(column) for column in rows.T]
        self._fits: dict[Columns, BlockFit] = {}

    def total(self, held_out: Array) -> float:
        """The total log likelihood of the test rows."""
        return float(self._test_count * (self.test_mass @ held_out))

    def _train_mass(self, train: Array) -> Array:
        return self._mass[train] / self._mass[train].sum()

    def _column_warps(self, column: Array) -> dict[str, list[Warp]]:
        """For each warped view, this column's warp in each fold."""
        if len(column) < 4 * _FOLDS:
            return {}
        # Two shape parameters cannot overfit much, so all folds share one power warp.
        power = power_warp(column, self._mass)
        # A window of only a few rows would trace the heaps that rounding leaves.
        windows = tuple(window for window in _WINDOWS if window * len(column) >= _WINDOW_ROWS)
        options, held_out = [], []
        for train, test in zip(self._trains, self._tests, strict=True):
            options.append(rank_warps(column[train], self._train_mass(train), power, windows))
            held_out.append(
                [_marginal_logs(warp, column[train], column[test]) for warp in options[-1]]
            )
        best = int(np.argmax(np.hstack(held_out) @ self.test_mass))
        return {"power": [power] * len(options), "rank": [option[best] for option in options]}

    def _folds(self, columns: Columns, view: str) -> list[_Fold]:
        rows, folds = self._rows[:, columns], []
        for k, (train, test) in enumerate(zip(self._trains, self._tests, strict=True)):
            warps = tuple(self._warps[j][view][k] for j in columns if view != "plain")
            warped, mass = warp_rows(rows[train], warps)[0], self._train_mass(train)
            folds.append(_Fold(warps, warped, mass, *warp_rows(rows[test], warps), self._draws[k]))
        return folds

    def _each_fold(self, work: Callable[..., object], folds: list[_Fold], *more: list) -> list:
        # On small folds, threads would only fight over the interpreter.
        threads = self._threads if folds[0].train.size > 3000 else 1
        return thread_map(lambda item: work(*item), zip(folds, *more, strict=True), threads)

    def _mixture(self, view: str, folds: list[_Fold], count: int, how: Shrinkage) -> _Candidate:
        def work(fold: _Fold) -> tuple[Clusters, Array]:
            found = fit_clusters(fold.train, fold.mass, fold.draws[:count], how)
            return found, found.log_density(fold.test) + fold.log_jacobian

        clusters, logs = zip(*self._each_fold(work, folds), strict=True)
        return _Candidate(view, folds, list(clusters), 1.0, np.concatenate(logs))

    def _sharpened(self, base: _Candidate, bandwidth: float) -> _Candidate:
        def work(fold: _Fold, found: Clusters) -> Array:
            term = Term(found.kernels(fold.train, fold.mass, bandwidth))
            return term.log_density(fold.test) + fold.log_jacobian

        logs = self._each_fold(work, base.folds, base.clusters)
        return replace(base, bandwidth=bandwidth, held_out=np.concatenate(logs))

    def _score(self, candidate: _Candidate) -> float:
        return self.total(candidate.held_out)

    def _climb(self, start: _Candidate, steps: list[Callable[[], _Candidate]]) -> list[_Candidate]:
        """Take ever more flexible steps, until two in a row fail to raise the best score."""
        found = [start]
        for step in steps:
            found.append(step())
            if np.argmax([self._score(candidate) for candidate in found]) < len(found) - 2:
                break
        return found

    def _gaussian(self, columns: Columns, view: str) -> tuple[_Candidate, Shrinkage]:
        folds = self._folds(columns, view)
        shrinks = self._recipe.shrinkage and len(columns) > 2
        ways = [Shrinkage(*way) for way in (_SHRINKAGES if shrinks else _SHRINKAGES[:1])]
        fits = [(self._mixture(view, folds, 1, way), way) for way in ways]
        return max(fits, key=lambda fit: self._score(fit[0]))

    def _candidates(self, columns: Columns, view: str) -> list[_Candidate]:
        gaussian, way = self._gaussian(columns, view)
        folds = gaussian.folds
        way = replace(way, prior_rows=len(columns) / 2 + 1)
        counts = [k for k in self._recipe.cluster_counts if 8 * k <= len(folds[0].train)]
        found = self._climb(gaussian, [partial(self._mixture, view, folds, k, way) for k in counts])
        for base in dict.fromkeys([gaussian, max(found, key=self._score)]):
            steps = [partial(self._sharpened, base, h) for h in self._recipe.bandwidths]
            found += self._climb(base, list(steps))[1:]
        return found

    def _views(self) -> list[str]:
        return [view for view in self._recipe.views if view == "plain" or self._warps[0]]

    def gaussian_total(self, columns: Columns) -> float:
        """A quick guide to a block's worth: its best Gaussian, in the first warped view."""
        return self._score(self._gaussian(columns, self._views()[:2][-1])[0])

    def fit(self, columns: Columns) -> BlockFit:
        if columns not in self._fits:
            self._fits[columns] = self._fit(columns)
        return self._fits[columns]

    def _fit(self, columns: Columns) -> BlockFit:
        candidates = [found for view in self._views() for found in self._candidates(columns, view)]
        guard, guard_share = self._guard(columns)
        tested = self._rows[np.concatenate(self._tests)][:, columns]
        logs = np.array([candidate.held_out for candidate in candidates])
        if self._recipe.guards:
            logs = np.logaddexp(logs + np.log1p(-guard_share), guard.log_density(tested))
        choices = np.eye(len(candidates))
        if self._recipe.stacking:
            weights = stack(logs, self.test_mass)
        else:
            weights = choices[np.argmax(logs @ self.test_mass)]
        if self.total(mixed(logs, weights) - logs[0]) < _CLEAR_GAIN:
            weights = choices[0]
        terms = [guard] if self._recipe.guards else []
        share = 1 - guard_share if self._recipe.guards else 1.0
        for k in np.flatnonzero(weights):
            terms += candidates[k].terms(weights[k] * share)
        return BlockFit(Block(columns, tuple(terms)), mixed(logs, weights))

    def _guard(self, columns: Columns) -> tuple[Term, float]:
        """The wide Gaussians, and their total weight."""
        rows, count = self._rows[:, columns], effective_size(self._mass)
        # Most of the correlation stays, so that a guard also helps just off a thin ridge.
        covariance = 0.95 * (rows.T * self._mass) @ rows + 0.05 * np.eye(len(columns))
        centre = np.zeros((1, len(columns)))
        kernels = [Kernels(centre, np.array([w / count]), k * k * covariance) for k, w in _GUARDS]
        return Term(tuple(kernels), is_guard=True), sum(weight for _, weight in _GUARDS) / count


def _marginal_logs(warp: Warp, train: Array, test: Array) -> Array:
    """Log densities of `test`, under the normal that fits the warped training values."""
    fitted, (warped, log_slopes) = warp.forward(train)[0], warp.forward(test)
    deviation = fitted.std() + 1e-12
    # The cap stands in for the guards, so that one stray value cannot pick the window.
    squares = np.minimum(((warped - fitted.mean()) / deviation) ** 2, 30.0)
    return log_slopes - np.log(deviation) - squares / 2
