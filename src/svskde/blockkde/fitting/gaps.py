"""What a Gaussian implies about the gaps of a row, worked out from its precision matrix."""

import math
from typing import NamedTuple

import numpy as np

from svskde.blockkde.columns.ties import row_keys
from svskde.blockkde.model.block import Layer
from svskde.numerics.simd import (
    LANE_NUMBERS,
    LANES,
    compiled,
    fma,
    inner,
    load,
    splat,
    store,
    where_less,
)
from svskde.numerics.types import Array


class Gaps(NamedTuple):
    """Row i has the pattern p = patterns[i], and lacks axes[starts[p] : starts[p + 1]]."""

    patterns: Array
    starts: Array
    axes: Array

    @classmethod
    def of(cls, latents: Array) -> "Gaps":
        is_gap = np.isnan(latents)
        if not is_gap.any():
            return cls(
                np.zeros(len(latents), np.int64), np.zeros(2, np.int64), np.empty(0, np.int64)
            )
        _, first, patterns = np.unique(row_keys(np.packbits(is_gap, axis=1) * 1.0), True, True)
        starts = np.append(0, np.cumsum(is_gap[first].sum(axis=1)))
        return cls(patterns, starts, np.nonzero(is_gap[first])[1].copy())

    def by_pattern(self, order: Array) -> Array:
        """The rows in this order, except that those with the same gaps come together."""
        return order[np.argsort(self.patterns[order], kind="stable")] if len(self.axes) else order

    def taken(self, order: Array) -> "Gaps":
        return self._replace(patterns=self.patterns[order])


@compiled
def precisions_of(roots: Array) -> Array:
    clusters, size, _ = roots.shape
    precisions, inverse = np.zeros(roots.shape), np.zeros((size, size))
    for k in range(clusters):
        for j in range(size):
            for m in range(j + 1):
                rest = 1.0 if m == j else 0.0
                for n in range(m, j):
                    rest -= roots[k, j, n] * inverse[n, m]
                inverse[j, m] = rest / roots[k, j, j]
            for m in range(j + 1):
                for n in range(j + 1):
                    precisions[k, m, n] += inverse[j, m] * inverse[j, n]
    return precisions


@inner
def fill_with_means(
    columns: Array, first: int, last: int, axes: Array, mean: Array, precision: Array, work: Array
) -> float:
    """Set the gaps `axes` in the lanes from `first` up to `last`. `columns` has a vector for each.

    The gaps' covariance is left in work[0]. Returns the log of the volume that they span.
    """
    count, covariance, pulls = len(axes), work[0], work[1]
    log_volume = _invert(precision, axes, covariance)
    # This is negative in just those lanes.
    outside = (load(LANE_NUMBERS, 0) - (first - 0.5)) * (load(LANE_NUMBERS, 0) - (last - 0.5))
    for j in axes:
        store(columns, j * LANES, where_less(outside, 0.0, mean[j], load(columns, j * LANES)))
    for a in range(count):
        pull = splat(0.0)
        for j in range(len(mean)):
            pull = fma(load(columns, j * LANES) - mean[j], precision[axes[a], j], pull)
        store(pulls, a * LANES, where_less(outside, 0.0, pull, 0.0))
    for a in range(count):
        values = load(columns, axes[a] * LANES)
        for b in range(count):
            values = fma(load(pulls, b * LANES), -covariance[a, b], values)
        store(columns, axes[a] * LANES, values)
    return log_volume


@inner
def _invert(precision: Array, axes: Array, out: Array) -> float:
    """Gauss and Jordan's method, on the gaps' part of the precision."""
    count, log_volume, volume = len(axes), 0.0, 1.0
    for a in range(count):
        for b in range(count):
            out[a, b] = precision[axes[a], axes[b]]
    for a in range(count):
        inverse = 1 / out[a, a]
        out[a, a], volume = 1.0, volume * 2 * math.pi * inverse
        for b in range(count):
            out[a, b] *= inverse
        for c in range(count):
            if c != a:
                factor, out[c, a] = out[c, a], 0.0
                for b in range(count):
                    out[c, b] -= factor * out[a, b]
        if a % 8 == 7 or a == count - 1:
            log_volume, volume = log_volume + math.log(volume) / 2, 1.0
    return log_volume


@compiled
def _fill(rows: Array, gaps: Gaps, labels: Array, means: Array, roots: Array, noise: Array) -> None:
    size, precisions = rows.shape[1], precisions_of(roots)
    work, centre = np.empty((2, size, max(size, LANES))), np.empty(size)
    columns = np.zeros((size, LANES))
    for i, k in enumerate(labels):
        # The conditional mean about a draw from the cluster is a conditional draw.
        for j in range(size):
            columns[j, 0], centre[j] = rows[i, j], means[k, j]
            for m in range(j + 1):
                centre[j] += roots[k, j, m] * noise[i, m]
        axes = gaps.axes[gaps.starts[gaps.patterns[i]] : gaps.starts[gaps.patterns[i] + 1]]
        fill_with_means(columns, 0, 1, axes, centre, precisions[k], work)
        for j in axes:
            rows[i, j] = columns[j, 0]


def filled(
    latents: Array, layer: Layer, labels: Array | None, generator: np.random.Generator | None
) -> Array:
    """The rows, with gaps drawn from each one's cluster, or with no generator at their means.

    Without `labels`, all rows are in the first cluster.
    """
    gappy = np.flatnonzero(np.isnan(latents).any(axis=1))
    if not len(gappy):
        return latents
    rows, latents = latents[gappy], latents.copy()
    labels = np.zeros(len(rows), np.int64) if labels is None else labels[gappy].astype(np.int64)
    noise = generator.standard_normal(rows.shape) if generator else np.zeros(rows.shape)
    _fill(rows, Gaps.of(rows), labels, layer.means, layer.roots, noise)
    latents[gappy] = rows
    return latents
