"""Fitting one block of a mixed table: mixtures of many sizes on each fold, and their best blend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svskde.columns.variable import Cells, Variable
from svskde.fitting import table_em as em
from svskde.fitting.evening import evened
from svskde.fitting.folds import Folds
from svskde.fitting.stacking import mixed, stack
from svskde.model.factor import Factor, Part
from svskde.model.mixture import Mixture
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array, Columns

_COUNTS = (1, 2, 4, 8, 16, 32, 64, 128, 256, 512)
_ROWS_PER_CLUSTER = 5
_MOST_TRAINING_ROWS, _MOST_TEST_ROWS = 20_000, 2_000
# The average of several starts is steadier than one. Small tables can afford more of them.
_MOST_STARTS, _ROWS_OF_STARTS = 8, 4000
# Independent columns get this many rows' worth of weight, so that no combination is impossible.
_INDEPENDENT_ROWS = 0.05
_CLEAR_GAIN = 4.0
# EM solves each pattern of gaps in each cluster. Past this many patterns times columns cubed, it
# learns from gaps that were drawn once, from one Gaussian.
_MOST_GAP_WORK, _GAUSSIAN_ROWS = 1e6, 1000


@dataclass(frozen=True, eq=False)
class ClusterFit:
    """A fitted block, and its held-out gain in log density for each row over independence."""

    factor: Factor
    gain: float


@dataclass(frozen=True, eq=False)
class _Candidate:
    mixtures: list[Mixture]
    held_out: Array


class ClusterFitter:
    """`cells` hold a latent point for each measured value."""

    def __init__(
        self,
        variables: Sequence[Variable],
        cells: Cells,
        mass: Array,
        folds: Folds,
        generator: np.random.Generator,
        threads: int,
    ) -> None:
        self._variables, self._cells, self._generator = variables, cells, generator
        self._counts, self._threads = mass * folds.worth, threads
        self._tests, self._trains = folds.tests(_MOST_TEST_ROWS), folds.trains(_MOST_TRAINING_ROWS)
        self._test_counts = self._counts[np.concatenate(self._tests)]

    def fit(self, columns: Columns) -> ClusterFit:
        measured = tuple(j for j in columns if self._variables[j].is_measured)
        tabled = tuple(j for j in columns if self._variables[j].state_count > 1)
        sizes = np.array([self._variables[j].state_count for j in tabled], dtype=np.int64)
        states, latents = self._cells.states[:, tabled], self._cells.low[:, measured]
        places = np.where(states < 0, -1, states + np.cumsum(sizes) - sizes)

        def rows_at(positions: Array, latents: Array = latents) -> em.Rows:
            return em.Rows.of(latents[positions], places[positions], self._counts[positions])

        everything = rows_at(np.arange(len(places)))
        mixture, gain = em.independent(everything, sizes), 0.0
        if len(columns) > 1:
            trained, starts = latents, np.clip(_ROWS_OF_STARTS // len(places), 1, _MOST_STARTS)
            if len(everything.starts) * len(measured) ** 3 > _MOST_GAP_WORK:
                gaussian = em.fit_mixture(
                    rows_at(self._trains[0][:_GAUSSIAN_ROWS]), sizes, 1, self._generator
                )
                trained, starts = em.filled(latents, gaussian, self._generator), 1
            pairs = zip(self._trains, self._tests, strict=True)
            folds = [(rows_at(train, trained), rows_at(test)) for train, test in pairs]
            mixture, gain = self._blend(folds, sizes, mixture, int(starts))
        mixture = evened(mixture, everything, sizes).shortened()
        scaling = np.zeros(len(measured)), np.ones(len(measured))
        factor = Factor(measured, tabled, tuple(sizes.tolist()), (Part(mixture),), *scaling)
        return ClusterFit(factor, gain)

    def _blend(
        self, folds: list[tuple[em.Rows, em.Rows]], sizes: Array, apart: Mixture, starts: int
    ) -> tuple[Mixture, float]:
        baseline = np.concatenate(
            [em.log_density(test, em.independent(train, sizes)) for train, test in folds]
        )
        share = _INDEPENDENT_ROWS / self._counts.sum()
        most = min(min(len(train.counts), train.counts.sum()) for train, _ in folds)
        fewest = max(_ROWS_PER_CLUSTER, apart.centres.shape[1] - _ROWS_PER_CLUSTER)
        candidates: list[_Candidate] = []
        logs = np.empty((0, len(baseline)))
        for count in (k for k in _COUNTS if k == 1 or k * fewest <= most):
            candidates.append(self._candidate(folds, sizes, count, starts if count > 1 else 1))
            guarded = np.logaddexp(candidates[-1].held_out, baseline + np.log(share))
            logs = np.vstack([logs, guarded])
            weights = stack(logs, self._test_counts / self._test_counts.sum())
            if len(candidates) > 3 and not weights[-2:].any():
                break
        if self._test_counts @ (mixed(logs, weights) - logs[0]) < _CLEAR_GAIN:
            weights = np.eye(len(logs))[0]
        gain = np.average(mixed(logs, weights) - baseline, weights=self._test_counts)
        mixtures, shares = [apart], [share]
        for k in np.flatnonzero(weights):
            own = candidates[k].mixtures
            mixtures += own
            shares += [(1 - share) * weights[k] / len(own)] * len(own)
        return Mixture.joined(mixtures, shares), float(gain)

    def _candidate(
        self, folds: list[tuple[em.Rows, em.Rows]], sizes: Array, count: int, starts: int
    ) -> _Candidate:
        def work(task: tuple[em.Rows, em.Rows, np.random.Generator]) -> tuple[list[Mixture], Array]:
            train, test, generator = task
            found = [em.fit_mixture(train, sizes, count, generator) for _ in range(starts)]
            return found, em.log_density(test, Mixture.joined(found, [1 / starts] * starts))

        streams = self._generator.spawn(len(folds))
        tasks = [(*fold, stream) for fold, stream in zip(folds, streams, strict=True)]
        found, logs = zip(*thread_map(work, tasks, self._threads), strict=True)
        return _Candidate([mixture for own in found for mixture in own], np.concatenate(logs))
