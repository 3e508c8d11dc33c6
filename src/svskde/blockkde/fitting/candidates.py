"""One candidate density of a block, fitted on each fold and scored on the rows left out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from svskde.blockkde.columns.variable import Cells
from svskde.blockkde.fitting import em, starts
from svskde.blockkde.fitting.gaps import filled
from svskde.blockkde.fitting.maximising import Shrinkage
from svskde.blockkde.fitting.scales import Fold
from svskde.blockkde.fitting.traits import trait_clusters
from svskde.blockkde.model import scoring
from svskde.blockkde.model.block import Block, Layer, mean_of
from svskde.blockkde.model.packing import PackedBlock, width_table
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array

# With levels, EM's result depends much on its start. A small table can afford to average several.
_MOST_STARTS, _ROWS_OF_STARTS = 4, 2000


@dataclass(frozen=True, eq=False)
class Candidate:
    """Clusters on each fold, and with a `width` their kernels: a bandwidth and a pull on tables."""

    scale: str
    folds: list[Fold] = field(repr=False)
    layers: list[Layer] = field(repr=False)
    held_out: Array
    width: tuple[float, float] | None = None

    @property
    def cluster_count(self) -> int:
        return int(self.layers[0].labels.max()) + 1


@dataclass(frozen=True)
class CandidateFitter:
    seed: int
    threads: int

    def _generator(self, fold: Fold, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, fold.number, purpose])

    def _each_fold(
        self, work: Callable[..., Any], folds: list[Fold], *more: Iterable[Any]
    ) -> list[Any]:
        # On small folds, threads would only fight over the interpreter.
        is_small = folds[0].train.latents.size + 3 * folds[0].train.places.size <= 3000
        tasks = zip(folds, *more, strict=True)
        return thread_map(lambda task: work(*task), tasks, 1 if is_small else self.threads)

    def _candidate(self, scale: str, folds: list[Fold], fit: Callable[[Fold], Layer]) -> Candidate:
        def work(fold: Fold) -> tuple[Layer, Array]:
            layer = fit(fold)
            return layer, em.log_density(fold.test, layer) + fold.log_jacobian

        layers, logs = zip(*self._each_fold(work, folds), strict=True)
        return Candidate(scale, folds, list(layers), np.concatenate(logs))

    def gaussian(self, scale: str, folds: list[Fold], how: Shrinkage) -> Candidate:
        return self._candidate(scale, folds, lambda fold: em.fit_gaussian(fold.train, how))

    def mixture(self, base: Candidate, how: Shrinkage, count: int | None) -> Candidate:
        """So many new clusters, or with no `count`, each of the base's split in two.

        The base also makes the first guess at the gaps.
        """

        def fit(fold: Fold) -> Layer:
            rows, old, found = fold.train, base.layers[fold.number], []
            generator = self._generator(fold, 0 if count else len(old.weights))
            means = filled(rows.latents, old, old.labels, None)
            is_worthwhile = rows.places.size and not rows.are_gaps_dear
            affordable = min(_ROWS_OF_STARTS // len(means), _MOST_STARTS) if is_worthwhile else 1
            for _ in range(max(affordable, 1)):
                draws = generator.random(count or 0)
                points = starts.coordinates(means, rows.places, generator)
                if count:
                    labels = starts.seeded_labels(points, rows.mass, draws)
                else:
                    labels = starts.split_labels(points, old.labels, 4 * means.shape[1], generator)
                drawn = filled(rows.latents, old, old.labels, generator)
                found.append(em.fit_clusters(rows, drawn, labels, how))
            return replace(mean_of(found), labels=found[0].labels) if found[1:] else found[0]

        return self._candidate(base.scale, base.folds, fit)

    def traits(self, gaussian: Candidate) -> Candidate:
        def fit(fold: Fold) -> Layer:
            return trait_clusters(fold, gaussian.layers[fold.number], self._generator(fold, 1))

        return self._candidate(gaussian.scale, gaussian.folds, fit)

    def with_kernels(self, base: Candidate, bandwidths: Iterable[float]) -> Iterator[Candidate]:
        """The base's kernels, at each bandwidth in turn."""

        def with_fills(fold: Fold, layer: Layer) -> Layer:
            # Each fit draws its own, so together they widen a row's kernel along its gaps.
            latents, generator = fold.train.latents, self._generator(fold, len(layer.weights))
            return replace(
                layer, fills=filled(latents, layer, layer.labels, generator)[np.isnan(latents)]
            )

        layers = self._each_fold(with_fills, base.folds, base.layers)
        packed = self._each_fold(_kernels_alone, base.folds, layers)
        for bandwidth in bandwidths:
            width = bandwidth, 1 - bandwidth**2
            logs = self._each_fold(partial(_kernel_logs, width=width), base.folds, packed)
            yield replace(base, layers=layers, width=width, held_out=np.concatenate(logs))


def _kernels_alone(fold: Fold, layer: Layer) -> PackedBlock:
    """On the fold's own scale. `_kernel_logs` sets their width."""
    rows, size = fold.train, fold.train.latents.shape[1]
    kernels = replace(layer, weights=0 * layer.weights, widths=np.array([[0.5, 0.5, 1.0]]))
    columns = tuple(range(size)), tuple(range(len(rows.sizes))), tuple(rows.sizes)
    scaling = np.zeros(size), np.ones(size)
    return PackedBlock(Block(*columns, *scaling, (kernels,), rows.latents, rows.states, rows.mass))


def _kernel_logs(fold: Fold, packed: PackedBlock, width: tuple[float, float]) -> Array:
    packed.kernels.widths[:] = width_table(np.array([[*width, 1.0]]))
    cells = Cells(fold.test.states, fold.test.latents, fold.test.latents, fold.log_jacobian)
    return scoring.log_density(packed, cells) + fold.log_jacobian
