"""Fitting the density of one block: candidates on each fold, then their best mixture."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from svskde.fitting.blends import BlockFit, Candidate, Fold, assembled, guard_layer
from svskde.fitting.clusters import Clusters, Shrinkage, fit_clusters, seeded_labels, split_labels
from svskde.fitting.folds import Folds
from svskde.fitting.stacking import mixed, stack
from svskde.fitting.warps import power_warp, rank_warps
from svskde.model.layer_sums import LayerSums, Sheet
from svskde.model.layers import Layer, LayeredBlock
from svskde.model.warp import Warp, warp_rows
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array, Columns

# Blocks are tried on this many training rows. Those that are kept are then fitted to all.
_SCOUTING_ROWS = 2_000
_MOST_TEST_ROWS = 1_000
_MOST_WARP_ROWS = 40_000
# Past the recipe's counts, clusters are split in two, this often at most.
_SPLITS = 6
# In mean log density.
_LEAST_GAIN = 0.015
_SHARPENED_VIEWS = 2
_WINDOWS = (0.3, 0.1, 0.04, 0.015, 0.006)
_WINDOW_ROWS = 4
_SHRINKAGES = ((0, 0), (0.15, 0), (0.4, 0), (0.7, 0), (1, 0), (0.15, 0.1), (0.4, 0.3))
# The total held-out log likelihood that a mixture must gain to displace the plain Gaussian.
# The best of some fifty candidates gains up to log(50), about 4, by luck.
_CLEAR_GAIN = 6.0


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


class BlockFitter:
    """Fits any block of one standardised data set. All blocks share the folds and the warps."""

    def __init__(
        self,
        rows: Array,
        mass: Array,
        folds: Folds,
        recipe: Recipe,
        generator: np.random.Generator,
        threads: int,
    ) -> None:
        self._rows, self._mass, self._recipe, self._threads = rows, mass, recipe, threads
        self._split, self._tests = folds, folds.tests(_MOST_TEST_ROWS)
        self._draws = generator.random((len(self._tests), max(recipe.cluster_counts, default=1)))
        tested = mass[np.concatenate(self._tests)]
        self.test_mass = tested / tested.sum()
        self._test_count = folds.worth_of(tested)
        self._warps = thread_map(self._column_warps, rows.T, threads if len(rows) > 5000 else 1)
        self._fits: dict[Columns, BlockFit] = {}

    def total(self, held_out: Array) -> float:
        """The total log likelihood of the test rows."""
        return float(self._test_count * (self.test_mass @ held_out))

    def _train_mass(self, train: Array) -> Array:
        return self._mass[train] / self._mass[train].sum()

    def _column_warps(self, column: Array) -> dict[str, list[Warp]]:
        """For each warped view, this column's warp in each fold."""
        worth = self._split.worth
        if worth < 20:
            return {}
        # Two shape parameters cannot overfit much, so all folds share one power warp.
        power = power_warp(column, self._mass, worth)
        # A window of only a few rows would trace the heaps that rounding leaves.
        windows = tuple(window for window in _WINDOWS if window * worth >= _WINDOW_ROWS)
        options, held_out = [], []
        for train, test in zip(self._split.trains(_MOST_WARP_ROWS), self._tests, strict=True):
            mass = self._train_mass(train)
            options.append(rank_warps(column[train], mass, power, windows))
            few = train[:: -(-len(train) // 5000)]
            few_mass = self._train_mass(few)
            held_out.append(
                [_marginal_logs(w, column[few], few_mass, column[test]) for w in options[-1]]
            )
        best = int(np.argmax(np.hstack(held_out) @ self.test_mass))
        return {"power": [power] * len(options), "rank": [option[best] for option in options]}

    def _folds(self, columns: Columns, view: str, most: int | None) -> list[Fold]:
        rows, folds = self._rows[:, columns], []
        for k, (train, test) in enumerate(zip(self._split.trains(most), self._tests, strict=True)):
            warps = tuple(self._warps[j][view][k] for j in columns if view != "plain")
            warped, mass = (
                np.ascontiguousarray(warp_rows(rows[train], warps)[0]),
                self._train_mass(train),
            )
            worth = self._split.worth_of(mass, 1 - 1 / len(self._tests))
            folds.append(
                Fold(
                    warps, train, warped, mass, worth, *warp_rows(rows[test], warps), self._draws[k]
                )
            )
        return folds

    def _each_fold(self, work: Callable[..., object], folds: list[Fold], *more: list) -> list:
        # On small folds, threads would only fight over the interpreter.
        threads = self._threads if folds[0].train.size > 3000 else 1
        return thread_map(lambda item: work(*item), zip(folds, *more, strict=True), threads)

    def _mixture(
        self, view: str, folds: list[Fold], how: Shrinkage, start: Callable[[Fold], Array]
    ) -> Candidate:
        def work(fold: Fold) -> tuple[Clusters, Array]:
            found = fit_clusters(fold.train, fold.mass, start(fold), fold.worth, how)
            return found, found.log_density(fold.test) + fold.log_jacobian

        clusters, logs = zip(*self._each_fold(work, folds), strict=True)
        return Candidate(view, folds, list(clusters), 1.0, np.concatenate(logs))

    def _seeded(self, view: str, folds: list[Fold], how: Shrinkage, count: int) -> Candidate:
        return self._mixture(
            view, folds, how, lambda fold: seeded_labels(fold.train, fold.mass, fold.draws[:count])
        )

    def _halved(self, base: Candidate, how: Shrinkage) -> Candidate:
        def start(fold: Fold) -> Array:
            found = base.clusters[base.folds.index(fold)]
            generator = np.random.default_rng([int(fold.draws[0] * 2**32), len(found.weights)])
            return split_labels(fold.train, found.labels, 4 * fold.train.shape[1], generator)

        return self._mixture(base.view, base.folds, how, start)

    def _sharpened(self, base: Candidate) -> list[Candidate]:
        """The base with kernels of ever smaller bandwidths."""

        def prepare(fold: Fold, found: Clusters) -> LayerSums:
            none, rows = np.empty(0), (fold.train, fold.mass, found.labels)
            return LayerSums(
                [((), [Sheet(0 * found.weights, found.means, found.roots, *rows, none, none)])]
            )

        def at(bandwidth: float) -> Candidate:
            def work(fold: Fold, own: LayerSums) -> Array:
                return own.log_density(fold.test, bandwidth=bandwidth) + fold.log_jacobian

            logs = self._each_fold(work, base.folds, sums)
            return replace(base, bandwidth=bandwidth, held_out=np.concatenate(logs))

        sums = self._each_fold(prepare, base.folds, base.clusters)
        return self._climb(base, [partial(at, h) for h in self._recipe.bandwidths])[1:]

    def _score(self, candidate: Candidate) -> float:
        return self.total(candidate.held_out)

    def _climb(self, start: Candidate, steps: list[Callable[[], Candidate]]) -> list[Candidate]:
        """Take ever more flexible steps, until two in a row fail to raise the best score."""
        found = [start]
        for step in steps:
            found.append(step())
            if self._has_peaked(found):
                break
        return found

    def _has_peaked(self, found: list[Candidate]) -> bool:
        return bool(np.argmax([self._score(candidate) for candidate in found]) < len(found) - 2)

    def _gaussian(self, columns: Columns, view: str) -> tuple[Candidate, Shrinkage]:
        folds = self._folds(columns, view, _SCOUTING_ROWS)
        shrinks = self._recipe.shrinkage and len(columns) > 2
        ways = [Shrinkage(*way) for way in (_SHRINKAGES if shrinks else _SHRINKAGES[:1])]
        fits = [(self._seeded(view, folds, way, 1), way) for way in ways]
        return max(fits, key=lambda fit: self._score(fit[0]))

    def _mixtures(
        self, gaussian: Candidate, way: Shrinkage, counts: tuple[int, ...]
    ) -> list[Candidate]:
        view, folds = gaussian.view, gaussian.folds
        worth = np.median([fold.worth for fold in folds]) + 1e-6
        fewest = min(len(fold.train) for fold in folds)
        steps = [
            partial(self._seeded, view, folds, way, k)
            for k in counts
            if 8 * k <= min(worth, fewest)
        ]
        return self._climb(gaussian, list(steps))

    def _views(self) -> list[str]:
        return [view for view in self._recipe.views if view == "plain" or self._warps[0]]

    def gaussian_total(self, columns: Columns) -> float:
        """A quick guide to a block's worth: its best Gaussian, in the first warped view."""
        return self._score(self._gaussian(columns, self._views()[:2][-1])[0])

    def scout(self, columns: Columns) -> BlockFit:
        """A fit to some of the rows, which are all of them in a small table."""
        if columns not in self._fits:
            candidates, starts = [], []
            for view in self._views():
                gaussian, way = self._gaussian(columns, view)
                way = replace(way, prior_rows=len(columns) / 2 + 1)
                found = self._mixtures(gaussian, way, self._recipe.cluster_counts)
                best = max(found, key=self._score)
                for base in dict.fromkeys([gaussian, best]):
                    found += self._sharpened(base)
                candidates += found
                starts.append((view, way, len(best.clusters[0].weights)))
            self._fits[columns] = self._blended(columns, candidates, starts)
        return self._fits[columns]

    def fit(self, columns: Columns) -> BlockFit:
        """A fit to all rows, with as many clusters as they can bear."""
        scouted = self.scout(columns)
        if sum(map(len, self._split.trains(_SCOUTING_ROWS))) == sum(map(len, self._split.trains())):
            return scouted
        ladders = [self._ladder(columns, *start) for start in scouted.starts]
        leaders = sorted(
            zip(ladders, scouted.starts, strict=True), key=lambda own: -self._best_score(own[0])
        )
        for ladder, (_, way, _) in leaders:
            self._extend(ladder, way, max(map(self._best_score, ladders)))
        candidates = [found for ladder in ladders for found in ladder]
        for ladder in sorted(ladders, key=self._best_score)[-_SHARPENED_VIEWS:]:
            candidates += self._sharpened(max(ladder, key=self._score))
        return self._blended(columns, candidates, scouted.starts)

    def _ladder(self, columns: Columns, view: str, way: Shrinkage, scouted: int) -> list[Candidate]:
        """Mixtures on all rows. They can bear at least the clusters that the scout's rows did."""
        folds = self._folds(columns, view, None)
        counts = tuple(k for k in self._recipe.cluster_counts if k >= scouted)
        return self._mixtures(self._seeded(view, folds, way, 1), way, counts)

    def _extend(self, ladder: list[Candidate], way: Shrinkage, rival: float) -> None:
        """Split the clusters for as long as that pays, and may yet beat the rival's score."""
        fold = ladder[0].folds[0]
        for _ in range(_SPLITS if len(ladder) > 1 else 0):
            last, gain = self._score(ladder[-1]), self._score(ladder[-1]) - self._score(ladder[-2])
            has_rows = (
                fold.worth / len(ladder[-1].clusters[0].weights) >= 4 * fold.train.shape[1] + 8
            )
            pays = gain > _LEAST_GAIN * self._test_count and last + 3 * gain > rival
            if not (has_rows and pays):
                return
            ladder.append(self._halved(ladder[-1], way))

    def _best_score(self, candidates: list[Candidate]) -> float:
        return max(map(self._score, candidates))

    def _blended(
        self,
        columns: Columns,
        candidates: list[Candidate],
        starts: list[tuple[str, Shrinkage, int]],
    ) -> BlockFit:
        logs = np.array([candidate.held_out for candidate in candidates])
        if self._recipe.guards:
            guard, tested = (
                self._guard(columns),
                self._rows[np.concatenate(self._tests)][:, columns],
            )
            guarded = Clusters(guard.weights, guard.means, guard.roots, np.empty(0)).log_density(
                tested
            )
            logs = np.logaddexp(logs + np.log1p(-guard.weights.sum()), guarded)
        choices = np.eye(len(candidates))
        if self._recipe.stacking:
            weights = stack(logs, self.test_mass)
        else:
            weights = choices[np.argmax(logs @ self.test_mass)]
        if self.total(mixed(logs, weights) - logs[0]) < _CLEAR_GAIN:
            weights = choices[0]
        blend = [(float(weights[k]), candidates[k]) for k in np.flatnonzero(weights)]
        return BlockFit(columns, blend, mixed(logs, weights), starts)

    def _guard(self, columns: Columns) -> Layer:
        return guard_layer(self._rows[:, columns], self._mass, self._split.worth)

    def block(self, fit: BlockFit) -> LayeredBlock:
        guards = [self._guard(fit.columns)] if self._recipe.guards else []
        return assembled(fit, guards, self._rows[:, fit.columns], self._mass, self._split.parts)


def _marginal_logs(warp: Warp, train: Array, mass: Array, test: Array) -> Array:
    """Log densities of `test`, under the normal that fits the warped training values."""
    fitted, (warped, log_slopes) = warp.forward(train)[0], warp.forward(test)
    mean = mass @ fitted
    deviation = np.sqrt(mass @ (fitted - mean) ** 2) + 1e-12
    # The cap stands in for the guards, so that one stray value cannot pick the window.
    squares = np.minimum(((warped - mean) / deviation) ** 2, 30.0)
    return log_slopes - np.log(deviation) - squares / 2
