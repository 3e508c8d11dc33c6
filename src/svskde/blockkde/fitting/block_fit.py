"""Fitting the density of one block: candidates on each fold, then their best mixture."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from svskde.blockkde.fitting import em
from svskde.blockkde.fitting.blends import BlockFit, guard_layer
from svskde.blockkde.fitting.candidates import Candidate, CandidateFitter
from svskde.blockkde.fitting.maximising import Shrinkage
from svskde.blockkde.fitting.scales import FoldedTable
from svskde.blockkde.fitting.stacking import mixed, stack
from svskde.blockkde.model.block import Layer
from svskde.numerics.types import Columns

# Blocks are tried on this many training rows. Those that are kept are then fitted to all.
_TRIAL_ROWS = 2_000
# Past the recipe's counts, clusters are split in two, this often at most.
_SPLITS = 6
# Splitting stops once the tables have this many cells for each row, so that many labels stay cheap.
_TABLE_CELLS_EACH = 10
# In mean log density: what a split must gain, and what a huge table's kernels must.
_LEAST_GAIN, _LEAST_KERNEL_GAIN = 0.015, 0.04
_SCALES_WITH_KERNELS = 2
# A cluster needs this many training rows.
_ROWS_EACH = 8
# Clusters of nearly one shape cost few parameters, so each combination of levels can have its own.
# They get this many rows' worth of the pooled covariance for each measured column.
_POOLED_ROWS, _POOLED_COUNTS, _POOLED_ROWS_EACH = 20.0, (4, 9, 22, 50, 110), 5
# Shared traits are tried in a block with this many columns of levels.
_TRAIT_COLUMNS = 4
# If a row's gaps and spikes cost more steps than this, a block gets only clusters, on one scale.
_MOST_GAP_COST = 2000
_SHRINKAGES = (
    *(Shrinkage(to_tree=share) for share in (0.0, 0.15, 0.4, 0.7, 1.0)),
    Shrinkage(to_tree=0.15, to_diagonal=0.1),
    Shrinkage(to_tree=0.4, to_diagonal=0.3),
    *(Shrinkage(to_factors=share) for share in (0.6, 1.0)),
)
# The total held-out log likelihood that a mixture must gain to displace the plain Gaussian.
# The best of some fifty candidates gains up to log(50), about 4, by luck.
_CLEAR_GAIN = 6.0


@dataclass(frozen=True)
class Recipe:
    """The ingredients of BlockKDE. Only the ablation study departs from the defaults."""

    scales: tuple[str, ...] = ("plain", "power", "rank")
    cluster_counts: tuple[int, ...] = (2, 3, 4, 6, 9, 14, 22)
    bandwidths: tuple[float, ...] = (0.8, 0.6, 0.42, 0.28, 0.17, 0.1)
    shrinkage: bool = True
    stacking: bool = True
    guards: bool = True
    blocks: bool = True
    triples: bool = True


class BlockFitter:
    """Fits any block of one table."""

    def __init__(self, table: FoldedTable, recipe: Recipe, seed: int, threads: int) -> None:
        self._table, self._recipe, self._fitter = table, recipe, CandidateFitter(seed, threads)
        self._trials: dict[Columns, BlockFit] = {}
        self._gaussians: dict[tuple[Columns, str], tuple[Candidate, Shrinkage]] = {}

    def _score(self, candidate: Candidate) -> float:
        return self._table.total(candidate.held_out)

    def _best(self, candidates: list[Candidate]) -> Candidate:
        return max(candidates, key=self._score)

    def _climb(self, start: Candidate, steps: Iterable[Candidate]) -> list[Candidate]:
        """Take ever more flexible steps, until two in a row fail to raise the best score."""
        found = [start]
        for step in steps:
            found.append(step)
            if found.index(self._best(found)) < len(found) - 2:
                break
        return found

    def _best_gaussian(self, columns: Columns, scale: str) -> tuple[Candidate, Shrinkage]:
        """With its shrinkage, and the prior that clusters are then to have."""
        if (columns, scale) in self._gaussians:
            return self._gaussians[columns, scale]
        folds = self._table.on_scale(columns, scale, _TRIAL_ROWS)
        size = len(self._table.measured(columns))
        ways = _SHRINKAGES if self._recipe.shrinkage and size > 2 else _SHRINKAGES[:1]
        fits = [self._fitter.gaussian(scale, folds, way) for way in ways]
        best = self._best(fits)
        how = ways[fits.index(best)]._replace(prior_rows=size / 2 + 1)
        return self._gaussians.setdefault((columns, scale), (best, how))

    def _mixtures(
        self, gaussian: Candidate, how: Shrinkage, counts: Iterable[int], rows_each: int
    ) -> list[Candidate]:
        worth = np.median([fold.train.worth for fold in gaussian.folds]) + 1e-6
        most = min(worth, *(len(fold.positions) for fold in gaussian.folds)) / rows_each
        steps = (self._fitter.mixture(gaussian, how, k) for k in counts if k <= most)
        return self._climb(gaussian, steps)

    def _splits(self, path: list[Candidate], how: Shrinkage, rival: float) -> Iterable[Candidate]:
        """Split the last clusters for as long as that pays, and may yet beat the rival's score."""
        rows, last = path[0].folds[0].train, path[-1]
        gain = self._score(last) - self._score(path[-2]) if len(path) > 1 else 0.0
        for _ in range(_SPLITS):
            has_rows = rows.worth / last.cluster_count >= 4 * rows.latents.shape[1] + 8
            has_rows &= last.cluster_count * rows.sizes.sum() < _TABLE_CELLS_EACH * len(rows.mass)
            pays = gain > _LEAST_GAIN * self._table.test_count
            if not (has_rows and pays and self._score(last) + 3 * gain > rival):
                return
            split = self._fitter.mixture(last, how, None)
            last, gain = split, self._score(split) - self._score(last)
            yield split

    def _kernels(self, base: Candidate) -> list[Candidate]:
        is_cheap = base.folds[0].test.gap_cost < _MOST_GAP_COST
        bandwidths = self._recipe.bandwidths if is_cheap else ()
        return self._climb(base, self._fitter.with_kernels(base, bandwidths))[1:]

    def _traits(self, columns: Columns, gaussian: Candidate) -> list[Candidate]:
        has_levels = len(self._table.tabled(columns)) >= _TRAIT_COLUMNS
        return [self._fitter.traits(gaussian)] if has_levels and self._is_cheap(columns) else []

    def _is_cheap(self, columns: Columns) -> bool:
        return self._table.test_rows(columns).gap_cost < _MOST_GAP_COST

    def _scales(self, columns: Columns) -> tuple[str, ...]:
        scales = self._recipe.scales if self._table.can_warp(columns) else ("plain",)
        return scales if self._is_cheap(columns) else scales[:2][-1:]

    def gaussian_total(self, columns: Columns) -> float:
        """A quick guide to a block's worth: its best Gaussian, on the first warped scale."""
        gaussian = self._best_gaussian(columns, self._scales(columns)[:2][-1])[0]
        return max(map(self._score, [gaussian, *self._traits(columns, gaussian)]))

    def trial(self, columns: Columns) -> BlockFit:
        """A fit to some of the rows, which are all of them in a small table."""
        if columns in self._trials:
            return self._trials[columns]
        size, candidates, starts, bases = len(self._table.measured(columns)), [], [], []
        if len(columns) == 1 and not size:
            folds = self._table.on_scale(columns, "plain", None)
            frequencies = self._fitter.gaussian("plain", folds, Shrinkage())
            return self._trials.setdefault(columns, self._blended(columns, [frequencies], []))
        for scale in self._scales(columns):
            gaussian, how = self._best_gaussian(columns, scale)
            path = self._mixtures(gaussian, how, self._recipe.cluster_counts, _ROWS_EACH)
            path += list(self._splits(path, how, -np.inf))
            candidates += path
            bases.append([gaussian, self._best(path)])
            starts.append((scale, how, self._best(path).cluster_count))
        # A single column needs kernels only for fine structure, which its best scale shows too.
        if len(columns) == 1:
            bases = [max(bases, key=lambda own: self._score(own[1]))]
        for base in dict.fromkeys(base for own in bases for base in own):
            candidates += self._kernels(base)
        if size and len(columns) > 1 and self._table.tabled(columns):
            pooled = how._replace(prior_rows=_POOLED_ROWS * size)
            candidates += self._mixtures(gaussian, pooled, _POOLED_COUNTS, _POOLED_ROWS_EACH)[1:]
        candidates += self._traits(columns, gaussian)
        return self._trials.setdefault(columns, self._blended(columns, candidates, starts))

    def fit(self, columns: Columns, report: Callable[[float], None]) -> BlockFit:
        """A fit to all rows, with as many clusters as they can bear. It reports its share done."""
        trial, folds, is_huge = self.trial(columns), self._table.folds, self._table.is_huge
        saw_all = sum(map(len, folds.trains(_TRIAL_ROWS))) == sum(map(len, folds.trains()))
        if saw_all or not trial.starts:
            return trial
        paths, counts = [], self._recipe.cluster_counts
        for scale, how, fewest in trial.starts:
            gaussian = self._fitter.gaussian(scale, self._table.on_scale(columns, scale, None), how)
            # All rows can bear at least the clusters that the trial's did.
            own = [k for k in counts if k >= min(fewest, counts[-1])]
            paths.append((self._mixtures(gaussian, how, own, _ROWS_EACH), how))
            report(0.2 * len(paths) / len(trial.starts))

        def leaders(count: int) -> list[tuple[list[Candidate], Shrinkage]]:
            ranked = sorted(paths, key=lambda own: -self._score(self._best(own[0])))
            return ranked[: 1 if is_huge else count]

        for k, (path, how) in enumerate(extended := leaders(len(paths))):
            rival = self._score(self._best(leaders(1)[0][0]))
            for step, split in enumerate(self._splits(list(path), how, rival), 1):
                path.append(split)
                report(0.2 + 0.6 * (k + step / _SPLITS) / len(extended))
        candidates = [found for path, _ in paths for found in path] + self._traits(
            columns, gaussian
        )
        bases = [self._best(path) for path, _ in leaders(_SCALES_WITH_KERNELS)]
        kernels = [own for base in bases for own in self._kernels(base)]
        found = self._blended(columns, candidates + kernels, trial.starts)
        if is_huge:
            # A kernel for each of so many rows can make scoring ten times slower.
            plain = self._blended(columns, candidates, trial.starts)
            if self._table.test_mass @ (found.held_out - plain.held_out) < _LEAST_KERNEL_GAIN:
                return plain
        return found

    def guards(self, columns: Columns) -> list[Layer]:
        return [guard_layer(self._table.rows(columns))] if self._recipe.guards else []

    def _blended(
        self,
        columns: Columns,
        candidates: list[Candidate],
        starts: list[tuple[str, Shrinkage, int]],
    ) -> BlockFit:
        logs, table = np.array([candidate.held_out for candidate in candidates]), self._table
        for guard in self.guards(columns):
            guarded = em.log_density(table.test_rows(columns), guard)
            logs = np.logaddexp(logs + np.log1p(-guard.weights.sum()), guarded)
        choices = np.eye(len(candidates))
        if self._recipe.stacking:
            weights = stack(logs, table.test_mass)
        else:
            weights = choices[np.argmax(logs @ table.test_mass)]
        if table.total(mixed(logs, weights) - logs[0]) < _CLEAR_GAIN:
            weights = choices[0]
        blend = [(float(weights[k]), candidates[k]) for k in np.flatnonzero(weights)]
        return BlockFit(columns, blend, mixed(logs, weights), starts)
