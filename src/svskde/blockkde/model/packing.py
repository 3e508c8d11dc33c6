"""A block laid out for compiled code: its clusters, and its kernels, in vectors of 32."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from svskde.blockkde.model.block import Block, Layer
from svskde.numerics.simd import LANES, aligned_zeros, compiled
from svskde.numerics.types import Array
from svskde.numerics.warp import IDENTITY

# Stands for the log of a weight of zero, where -inf could give NaN.
NOTHING = -1e308


class Axes(NamedTuple):
    """How a row's latent numbers reach each scale. A scale is a set of warps that layers share.

    The pieces of the warp of scale s and axis a begin at starts[s, a], and end where the next do.
    """

    columns: Array
    offset: Array
    scale: Array
    pieces: Array
    starts: Array


class Clusters(NamedTuple):
    """Each array has a group of clusters first, and a cluster in that group last.

    `inverses` holds the lower triangle of R⁻¹, row by row. Logs are to base 2, and a peak is a
    Gaussian's density at its mean. A ceiling is the most that any kernel gives to a state.
    """

    scales: Array
    means: Array
    inverses: Array
    log_peaks: Array
    log_weights: Array
    log_tables: Array
    log_ceilings: Array


class Kernels(NamedTuple):
    """`vectors` has each kernel's whitened row, its square, its log mass and its places in tables.

    A set is one cluster's kernels. `sets` has its cluster, its first and last vector, and its first
    and last row of `widths`. `bounds` has its radius and its log mass.
    """

    vectors: Array
    sets: Array
    bounds: Array
    widths: Array


class PackedBlock:
    """`tables` has a row for each cluster, and `scales` the first layer on each scale."""

    def __init__(self, block: Block) -> None:
        self.block = block
        alike = defaultdict(list)
        for layer in block.layers:
            alike[tuple(id(warp.slopes) for warp in layer.warps), layer.is_guard].append(layer)
        self.scales = [layers[0] for layers in alike.values()]
        filled = [[*layers, _filler(layers)] for layers in alike.values()]
        layers = [layer for own in filled for layer in own]
        groups = [sum(len(layer.weights) for layer in own) // LANES for own in filled]

        self.axes = _axes(block, self.scales)
        self.tabled = np.array(block.tabled, np.int64), block.firsts.astype(np.int64)
        self.tables = _joined([layer.tables for layer in layers])
        means = _joined([layer.means for layer in layers])
        roots = _joined([layer.roots for layer in layers])
        inverses = np.linalg.inv(roots)
        self.kernels, has_state = _kernels(block, layers, means, inverses)
        deviations = np.diagonal(roots, axis1=1, axis2=2)
        self.clusters = Clusters(
            np.repeat(np.arange(len(groups)), groups),
            _in_lanes(means),
            _in_lanes(inverses[:, *np.tril_indices(means.shape[1])]),
            _in_lanes(-np.log2(deviations * math.sqrt(2 * math.pi)).sum(axis=1)),
            _in_lanes(_log2(_joined([layer.weights for layer in layers]))),
            _in_lanes(_log2(self.tables)),
            _in_lanes(_log2(np.where(has_state, 1.0, self.tables))),
        )
        _, first, last, narrowest, widest = self.kernels.sets.T
        self.component_count = len(means) + LANES * int((last - first) @ (widest - narrowest))


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate(arrays, dtype=np.float64)


def _log2(values: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log2(values), NOTHING)


def _in_lanes(table: Array) -> Array:
    grouped = np.moveaxis(table.reshape(len(table) // LANES, LANES, *table.shape[1:]), 1, -1)
    aligned = aligned_zeros(table.size).reshape(grouped.shape)
    aligned[:] = grouped
    return aligned


def _filler(layers: list[Layer]) -> Layer:
    """Clusters of no weight, to make up a whole number of vectors."""
    count = -sum(len(layer.weights) for layer in layers) % LANES
    size, states = layers[0].means.shape[1], layers[0].tables.shape[1]
    roots = np.tile(np.eye(size), (count, 1, 1))
    return Layer(np.zeros(count), np.zeros((count, size)), roots, np.ones((count, states)))


def _axes(block: Block, scales: list[Layer]) -> Axes:
    size = len(block.measured)
    pieces = [warp.pieces for layer in scales for warp in layer.warps or [IDENTITY] * size]
    starts = np.cumsum([0, *map(len, pieces)])
    return Axes(
        np.array(block.measured, np.int64),
        np.array(block.offset, np.float64),
        np.array(block.scale, np.float64),
        np.concatenate([*pieces, np.empty((0, 4))]),
        np.array([starts[size * s :][: size + 1] for s in range(len(scales))]),
    )


def _kernels(
    block: Block, layers: list[Layer], means: Array, inverses: Array
) -> tuple[Kernels, Array]:
    """Also says, for each cluster and state, whether any of the cluster's kernels has the state."""
    cluster_counts = [len(layer.weights) for layer in layers]
    first_clusters = np.cumsum([0, *cluster_counts])
    first_widths = np.cumsum([0, *(len(layer.widths) for layer in layers)])
    labels = [layer.labels[layer.kernel_rows].astype(np.int64) for layer in layers]
    labels = [own + first for own, first in zip(labels, first_clusters, strict=False)]
    counts = np.bincount(np.concatenate(labels), minlength=len(means))
    ends = np.cumsum(-(-counts // LANES))
    starts = np.append(0, ends[:-1])

    size, fields = means.shape[1], means.shape[1] + 2 + len(block.tabled)
    vectors = aligned_zeros(ends[-1] * fields * LANES).reshape(-1, fields, LANES)
    vectors[:, size + 1] = NOTHING
    slots, radii, totals = starts * LANES, np.zeros(len(means)), np.zeros(len(means))
    # The last column takes the gaps.
    has_state = np.zeros((len(means), sum(block.sizes) + 1), bool)
    for layer, own in zip(layers, labels, strict=True):
        if len(own):
            mass, states = block.mass[layer.kernel_rows], block.states[layer.kernel_rows]
            mass, places = mass / mass.sum(), np.where(states < 0, -1, states + block.firsts)
            rows = np.ascontiguousarray(
                np.column_stack([block.kernel_points(layer), _log2(mass), places])
            )
            _whiten(rows, own, means, inverses, slots, radii, vectors)
            totals += np.bincount(own, mass, len(means))
            has_state[own[:, None], places] = True

    width_ends = (np.repeat(own, cluster_counts) for own in (first_widths[:-1], first_widths[1:]))
    sets = np.column_stack([np.arange(len(means)), starts, ends, *width_ends])
    bounds = np.column_stack([radii, _log2(totals)])
    widths = width_table(np.concatenate([layer.widths for layer in layers]))
    return Kernels(vectors, sets[counts > 0], bounds[counts > 0], widths), has_state[:, :-1]


def width_table(widths: Array) -> Array:
    """Each bandwidth h, its pull on the tables, the log of its weight, log h and √(1 − h²).

    The last row stands for a cluster itself, which is a kernel with h = 1 and no pull.
    """
    bandwidths, pulls, shares = np.vstack([widths, [1, 0, 1]]).T
    logs = _log2(shares), np.log2(bandwidths)
    return np.column_stack([bandwidths, pulls, *logs, np.sqrt(1 - bandwidths**2)])


@compiled
def _whiten(
    rows: Array,
    labels: Array,
    means: Array,
    inverses: Array,
    slots: Array,
    radii: Array,
    vectors: Array,
) -> None:
    """Put each row in its cluster's next free slot. What follows its point is copied as it is."""
    size = means.shape[1]
    for i, k in enumerate(labels):
        vector, lane = divmod(slots[k], LANES)
        slots[k] += 1
        square = 0.0
        for j in range(size):
            white = 0.0
            for m in range(j + 1):
                white += inverses[k, j, m] * (rows[i, m] - means[k, m])
            vectors[vector, j, lane] = white
            square += white * white
        vectors[vector, size, lane], radii[k] = square, max(radii[k], math.sqrt(square))
        for j in range(size, rows.shape[1]):
            vectors[vector, j + 1, lane] = rows[i, j]
