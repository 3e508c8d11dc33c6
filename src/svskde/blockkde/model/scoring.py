"""A block's density at rows of points, intervals, levels and gaps. Every answer starts here."""

import math

import numpy as np

from svskde.blockkde.columns.variable import Cells
from svskde.blockkde.model.conditioning import (
    follow_intervals,
    interval_ends,
    open_axes,
    warp_row,
    whiten_row,
    workspace,
)
from svskde.blockkde.model.kernel_terms import Found, Row, add_kernels, keep
from svskde.blockkde.model.packing import NOTHING, Axes, Clusters, Kernels, PackedBlock
from svskde.numerics import simd
from svskde.numerics.simd import (
    LANES,
    LOG2_E,
    aligned_zeros,
    compiled,
    exp2,
    fma,
    inner,
    larger,
    load,
    splat,
    store,
)
from svskde.numerics.threads import over_slices
from svskde.numerics.types import Array

# What is this many bits below the largest term is skipped: 4,000 such sets stay under 1e-9.
_NEGLIGIBLE = 42.0
# Intervals take far longer than points. So past so many components, a row that has any gets this.
_NEGLIGIBLE_INTERVALS, _MANY_COMPONENTS = 26.0, 6000
_NOT_KEPT = Found.empty(0)


def by_pattern(packed: PackedBlock, cells: Cells) -> Array:
    """An order of the rows in which those with the same open axes are together."""
    if len(cells.low) == 1 or (cells.low == cells.high).all():
        return np.arange(len(cells.low))
    low, high = cells.low[:, packed.axes.columns], cells.high[:, packed.axes.columns]
    ways = (low != high).astype(np.int8) + np.isnan(low)
    return np.lexsort(ways.T[ways.any(axis=0)]) if ways.any() else np.arange(len(low))


def log_density(packed: PackedBlock, cells: Cells, threads: int = 1) -> Array:
    logs, order = np.empty(len(cells.low)), by_pattern(packed, cells)

    def work(part: slice) -> None:
        weigh(packed, cells, order[part], logs, _NOT_KEPT)

    over_slices(work, len(logs), packed.component_count, threads)
    return logs


def weigh(packed: PackedBlock, cells: Cells, rows: Array, logs: Array, found: Found) -> int:
    """Put the natural log densities of `rows` in `logs`, and their components in `found`.

    Returns how many rows were done before `found` ran short of room. With no room, none are kept.
    """
    block = packed.axes, packed.tabled, packed.clusters, packed.kernels, packed.component_count
    return _weigh(*block, (cells.low, cells.high, cells.states), rows, logs, found)


@compiled
def _weigh(
    axes: Axes,
    tabled: tuple[Array, Array],
    clusters: Clusters,
    kernels: Kernels,
    most_found: int,
    cells: tuple[Array, Array, Array],
    rows: Array,
    out: Array,
    found: Found,
) -> int:
    (low, high, states), (columns, firsts) = cells, tabled
    pattern, position = workspace(axes, clusters, low[rows], high[rows])
    (groups, size, _), longest = clusters.means.shape, 0
    for s in range(len(kernels.sets)):
        longest = max(longest, (kernels.sets[s, 2] - kernels.sets[s, 1]) * LANES)
    depth = 3 + pattern.slopes.shape[1]
    room = aligned_zeros(depth * longest).reshape(depth, longest)
    logs, heights = aligned_zeros(groups * LANES), aligned_zeros(groups * LANES)
    places, chain = np.empty(len(columns), np.int64), np.empty((7, size))
    row = Row(pattern, position, places, heights, chain, room[0], room[1], room[2], room[3:])
    no_axis = np.zeros(size, np.bool_)
    for done, i in enumerate(rows):
        if 0 < len(found.logs) < found.used[0] + most_found:
            return done
        warp_row(axes, low[i], high[i], position)
        open_axes(clusters, position, no_axis, pattern)
        whiten_row(clusters, pattern, position, 0, groups)
        for c, j in enumerate(columns):
            places[c] = firsts[c] + states[i, j] if states[i, j] >= 0 else -1

        peak, negligible = _weigh_clusters(clusters, row, logs), _NEGLIGIBLE
        if pattern.counts[0] > pattern.counts[1]:
            negligible = _NEGLIGIBLE_INTERVALS if most_found > _MANY_COMPONENTS else _NEGLIGIBLE
            peak = _add_intervals(clusters, row, logs, negligible)
        running = splat(0.0)
        for g in range(groups):
            running = running + exp2(load(logs, g * LANES) - peak)
        for cluster in range(len(logs) if len(found.logs) else 0):
            if logs[cluster] > peak - negligible:
                keep(found, i, cluster, -1, -1, logs[cluster])
        density = peak, simd.total(running)
        peak, total = add_kernels(clusters, kernels, row, density, negligible, found, i)
        out[i] = -np.inf if peak <= NOTHING else (math.log2(total) + peak) / LOG2_E
    return len(rows)


@inner
def _weigh_clusters(clusters: Clusters, row: Row, logs: Array) -> float:
    """Each cluster's log2 density at the row's points and levels. Returns the largest."""
    (groups, states, _), peaks = clusters.log_tables.shape, splat(NOTHING)
    for g in range(groups):
        height = (
            load(row.pattern.log_peaks, g * LANES) + row.position.log_slopes[clusters.scales[g]]
        )
        log = fma(load(row.position.squares, g * LANES), -LOG2_E / 2, height)
        log = log + load(clusters.log_weights, g * LANES)
        for place in row.places:
            if place >= 0:
                log = log + load(clusters.log_tables, (g * states + place) * LANES)
        store(row.heights, g * LANES, height)
        store(logs, g * LANES, log)
        peaks = larger(log, peaks)
    return simd.largest(peaks)


@inner
def _add_intervals(clusters: Clusters, row: Row, logs: Array, negligible: float) -> float:
    """Add each cluster's log probability of the intervals. Returns the largest sum."""
    # The likeliest so far goes first, so that most others can be cut short.
    (count, gaps), peak, first = row.pattern.counts, NOTHING, np.argmax(logs)
    for turn in range(len(logs)):
        cluster = first if turn == 0 else turn - (turn <= first)
        floor = peak - negligible - logs[cluster]
        if floor < 0:
            interval_ends(clusters, row.pattern, row.position, cluster, row.chain)
            for a in range(gaps, count):
                row.chain[2, a] = -row.position.along[cluster // LANES, a, cluster % LANES]
            logs[cluster] += follow_intervals(row.pattern, cluster, 1.0, row.chain, floor)
            peak = max(peak, logs[cluster])
        else:
            logs[cluster] = NOTHING
    return peak
