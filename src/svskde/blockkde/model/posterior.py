"""A block given each of some rows: the components that matter, and what each says of the gaps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from svskde.blockkde.columns.variable import Cells
from svskde.blockkde.model.conditioning import (
    FARTHEST,
    follow_intervals,
    interval_ends,
    open_axes,
    warp_row,
    whiten_row,
    workspace,
)
from svskde.blockkde.model.kernel_terms import Found
from svskde.blockkde.model.packing import Axes, Clusters, Kernels, PackedBlock
from svskde.blockkde.model.scoring import by_pattern, weigh
from svskde.numerics.simd import LANES, LOG2_E, compiled
from svskde.numerics.types import Array

# The components of about this many are held at once.
_ROOM = 2**19


@dataclass(frozen=True, eq=False)
class Posterior:
    """Component n belongs to rows[owners[n]], and has the log probability logs[n] given that row.

    `owners` ascend, and `names` are as in `Found`.
    """

    packed: PackedBlock
    cells: Cells
    rows: Array
    owners: Array
    names: Array
    logs: Array

    def __getitem__(self, index: Array) -> "Posterior":
        return replace(
            self, owners=self.owners[index], names=self.names[index], logs=self.logs[index]
        )

    @property
    def clusters(self) -> Array:
        return self.names[:, 1]

    @property
    def scales(self) -> Array:
        return self.packed.clusters.scales[self.clusters // LANES]

    @property
    def is_guard(self) -> Array:
        return np.array([layer.is_guard for layer in self.packed.scales])[self.scales]

    def without(self, is_dropped: Array) -> "Posterior":
        """The other components, rescaled. A row that has no others keeps its own."""
        has_others = np.bincount(self.owners, ~is_dropped) > 0
        kept = self[~(is_dropped & has_others[self.owners])]
        totals = np.bincount(kept.owners, np.exp(kept.logs))
        return replace(kept, logs=kept.logs - np.log(totals)[kept.owners])

    def warped(self, scale: int, axis: int, latents: Array) -> Array:
        block, warps = self.packed.block, self.packed.scales[scale].warps
        scaled = np.clip((latents - block.offset[axis]) / block.scale[axis], -FARTHEST, FARTHEST)
        return warps[axis].forward(scaled)[0] if warps else scaled

    def unwarped(self, scale: int, axis: int, values: Array) -> Array:
        block, warps = self.packed.block, self.packed.scales[scale].warps
        scaled = warps[axis].inverse(values) if warps else values
        return scaled * block.scale[axis] + block.offset[axis]

    def own_states(self, column: int) -> tuple[Array, Array]:
        """The state of each component's fitted row, and the probability that it is copied.

        Otherwise the state comes from the cluster's table.
        """
        block, kernels = self.packed.block, self.packed.kernels
        field, is_kernel = (
            len(block.measured) + 2 + block.tabled.index(column),
            self.names[:, 2] >= 0,
        )
        places, (vector, lane) = (
            np.full(len(self.logs), -1),
            np.divmod(self.names[is_kernel, 2], LANES),
        )
        places[is_kernel] = kernels.vectors[vector, field, lane]
        pulls = kernels.widths[self.names[:, 3], 1] * (places >= 0)
        return np.maximum(places - block.places_of(column).start, 0), pulls

    def chances(self, column: int, is_counted: Array) -> Array:
        """For each component, the probability that the column is in one of the counted states."""
        if column not in self.packed.block.tabled:
            return np.full(len(self.logs), float(is_counted[0]))
        tables = self.packed.tables[:, self.packed.block.places_of(column)]
        states, pulls = self.own_states(column)
        return (1 - pulls) * (tables @ is_counted)[self.clusters] + pulls * is_counted[states]

    def moments(self, axes: Sequence[int]) -> tuple[Array, Array]:
        """Each component's means and covariances, warped, on axes that are gaps in every row."""
        means, covariances = self._follow(axes, np.empty((0, 0)))
        return means[:, axes], covariances

    def draw(self, generator: np.random.Generator) -> Array:
        """A draw from each component, warped. Only the gaps are of use."""
        size = len(self.packed.block.measured)
        return self._follow(range(size), generator.standard_normal((len(self.logs), size)))[0]

    def _follow(self, axes: Sequence[int], noise: Array) -> tuple[Array, Array]:
        packed, cells = self.packed, self.cells
        ends, names = (cells.low, cells.high, self.rows), np.ascontiguousarray(self.names)
        wanted = np.array(axes, np.int64)
        return _follow(packed.axes, packed.clusters, packed.kernels, ends, names, wanted, noise)


def posteriors(packed: PackedBlock, cells: Cells) -> Iterator[Posterior]:
    """For all rows of the cells, a batch at a time."""
    waiting, totals = by_pattern(packed, cells), np.empty(len(cells.low))
    owners = np.empty(len(totals), np.int64)
    while len(waiting):
        found = Found.empty(_ROOM + packed.component_count)
        rows, waiting = np.split(waiting, [weigh(packed, cells, waiting, totals, found)])
        names, logs = found.names[: found.used[0]], found.logs[: found.used[0]]
        owners[rows] = np.arange(len(rows))
        yield Posterior(
            packed, cells, rows, owners[names[:, 0]], names, logs / LOG2_E - totals[names[:, 0]]
        )


@compiled
def _follow(
    axes: Axes,
    clusters: Clusters,
    kernels: Kernels,
    ends: Any,
    names: Array,
    wanted: Array,
    noise: Array,
) -> tuple[Array, Array]:
    """With `noise`, a draw of each component's gaps. Without, their means, and some covariances."""
    (low, high, rows), size = ends, len(axes.columns)
    pattern, position = workspace(axes, clusters, low[rows], high[rows])
    is_wanted, slopes = np.zeros(size, np.bool_), pattern.slopes
    is_wanted[wanted] = True
    means = np.zeros((len(names), size))
    covariances = np.zeros((0 if len(noise) else len(names), len(wanted), len(wanted)))
    chain, response, row, group = np.empty((5, size)), np.zeros(size), -1, -1
    for n in range(len(names)):
        cluster, kernel = names[n, 1], names[n, 2]
        g, lane = cluster // LANES, cluster % LANES
        if names[n, 0] != row:
            row, group = names[n, 0], -1
            warp_row(axes, low[row], high[row], position)
            open_axes(clusters, position, is_wanted, pattern)
        if g != group:
            whiten_row(clusters, pattern, position, g, g + 1)
            group = g
        count, gaps = pattern.counts[0], pattern.counts[1]
        first = max(gaps - len(wanted), 0)
        bandwidth, pull = kernels.widths[names[n, 3], 0], kernels.widths[names[n, 3], 4]
        for a in range(first, count):
            product = 0.0
            for j in range(size if kernel >= 0 else 0):
                white = kernels.vectors[kernel // LANES, j, kernel % LANES]
                product += white * pattern.directions[g, a, j, lane]
            chain[2, a] = pull * product / slopes[g, a, a, lane] - position.along[g, a, lane]
        if count > gaps:
            interval_ends(clusters, pattern, position, cluster, chain)
            follow_intervals(pattern, cluster, bandwidth, chain, -np.inf)

        for a in range(count - 1, first - 1, -1):
            if a < gaps:
                chain[3, a], chain[4, a] = chain[2, a], bandwidth**2 / slopes[g, a, a, lane]
                for m in range(a + 1, count):
                    chain[3, a] -= slopes[g, a, m, lane] * chain[3, m]
            if len(noise):
                chain[3, a] += math.sqrt(chain[4, a]) * noise[n, a]
            means[n, pattern.axes[a]] = clusters.means[g, pattern.axes[a], lane] + chain[3, a]

        # Each open axis has noise of its own, which moves the gaps that come before it.
        for source in range(first, count if len(covariances) else first):
            for a in range(count - 1, first - 1, -1):
                moved = 1.0 if a == source else 0.0
                for m in range(a + 1, count if a < gaps else 0):
                    moved -= slopes[g, a, m, lane] * response[pattern.axes[m]]
                response[pattern.axes[a]] = moved
            for j in range(len(wanted)):
                for m in range(len(wanted)):
                    covariances[n, j, m] += (
                        chain[4, source] * response[wanted[j]] * response[wanted[m]]
                    )
    return means, covariances
