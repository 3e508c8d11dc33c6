"""A block's density at rows of points, intervals, levels and gaps. Every answer starts here.

A cluster's kernels are visited only if a bound shows that they can matter, and all its bandwidths
share one product with each fitted row. Logs are to base 2.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from svskde.columns.variable import Cells
from svskde.model.conditioning import (
    Pattern,
    Position,
    follow_intervals,
    interval_ends,
    open_axes,
    warp_row,
    whiten_row,
    workspace,
)
from svskde.model.packing import NOTHING, Axes, Clusters, Kernels, PackedBlock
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
_HALF = LOG2_E / 2


class Found(NamedTuple):
    """The components that matter: each one's row, cluster, kernel and width, and its log density.

    A cluster's own Gaussian has the kernel and width -1. `used[0]` of the entries are in use.
    """

    names: Array
    logs: Array
    used: Array

    @classmethod
    def empty(cls, room: int) -> "Found":
        return cls(np.empty((room, 4), np.int32), np.empty(room), np.zeros(1, np.int64))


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
    (groups, size, _), most_open = clusters.means.shape, pattern.slopes.shape[1]
    longest = 0
    for s in range(len(kernels.sets)):
        longest = max(longest, (kernels.sets[s, 2] - kernels.sets[s, 1]) * LANES)
    scratch = aligned_zeros((4 + most_open) * longest).reshape(4 + most_open, longest)
    logs, heights = aligned_zeros(groups * LANES), aligned_zeros(groups * LANES)
    places, chain = np.empty(len(columns), np.int64), np.empty((7, size))
    no_axis = np.zeros(size, np.bool_)
    for done, i in enumerate(rows):
        if 0 < len(found.logs) < found.used[0] + most_found:
            return done
        warp_row(axes, low[i], high[i], position)
        open_axes(clusters, position, no_axis, pattern)
        whiten_row(clusters, pattern, position, 0, groups)
        for c, j in enumerate(columns):
            places[c] = firsts[c] + states[i, j] if states[i, j] >= 0 else -1
        is_slow = pattern.counts[0] > pattern.counts[1] and most_found > _MANY_COMPONENTS
        negligible = _NEGLIGIBLE_INTERVALS if is_slow else _NEGLIGIBLE
        row = i, places, negligible, heights, chain, scratch
        peak = _weigh_clusters(clusters, pattern, position, row, logs)
        running = splat(0.0)
        for g in range(groups):
            running = running + exp2(load(logs, g * LANES) - peak)
        for cluster in range(len(logs) if len(found.logs) else 0):
            if logs[cluster] > peak - negligible:
                _keep(found, i, cluster, -1, -1, logs[cluster])
        peak, total = _add_kernels(
            clusters, kernels, pattern, position, row, peak, simd.total(running), found
        )
        out[i] = -np.inf if peak <= NOTHING else (math.log2(total) + peak) / LOG2_E
    return len(rows)


@inner
def _keep(found: Found, row: int, cluster: int, kernel: int, width: int, log: float) -> None:
    names, n = found.names, found.used[0]
    names[n, 0], names[n, 1], names[n, 2], names[n, 3] = row, cluster, kernel, width
    found.logs[n] = log
    found.used[0] += 1


@inner
def _weigh_clusters(
    clusters: Clusters, pattern: Pattern, position: Position, row: Any, logs: Array
) -> float:
    """Each cluster's log density, and the largest. `heights` get its peak over the row's points."""
    _, places, negligible, heights, chain, _ = row
    (groups, states, _), peaks = clusters.log_tables.shape, splat(NOTHING)
    for g in range(groups):
        height = load(pattern.log_peaks, g * LANES) + position.log_slopes[clusters.scales[g]]
        log = fma(load(position.squares, g * LANES), -_HALF, height)
        log = log + load(clusters.log_weights, g * LANES)
        for place in places:
            if place >= 0:
                log = log + load(clusters.log_tables, (g * states + place) * LANES)
        store(heights, g * LANES, height)
        store(logs, g * LANES, log)
        peaks = larger(log, peaks)
    count, gaps = pattern.counts[0], pattern.counts[1]
    if count == gaps:
        return simd.largest(peaks)
    # The likeliest by its points goes first, so that most others can be cut short.
    peak, first = NOTHING, np.argmax(logs)
    for turn in range(len(logs)):
        cluster = first if turn == 0 else turn - (turn <= first)
        floor = peak - negligible - logs[cluster]
        if floor < 0:
            interval_ends(clusters, pattern, position, cluster, chain)
            for a in range(gaps, count):
                chain[2, a] = -position.along[cluster // LANES, a, cluster % LANES]
            logs[cluster] += follow_intervals(
                pattern.slopes, cluster, gaps, count, 1.0, chain, floor
            )
            peak = max(peak, logs[cluster])
        else:
            logs[cluster] = NOTHING
    return peak


@inner
def _add_kernels(
    clusters: Clusters,
    kernels: Kernels,
    pattern: Pattern,
    position: Position,
    row: Any,
    peak: float,
    total: float,
    found: Found,
) -> tuple[float, float]:
    """The row's density is `total` times 2 to the `peak`. Returns those, with the kernels."""
    (vectors, sets, bounds, widths), (i, places, negligible, heights, chain, scratch) = kernels, row
    size, fields, longest = clusters.means.shape[1], vectors.shape[1], scratch.shape[1]
    count, gaps, slopes = pattern.counts[0], pattern.counts[1], pattern.slopes
    squares, log_ceilings, log_tables = position.squares, clusters.log_ceilings, clusters.log_tables
    running = splat(total / LANES)
    for s in range(len(sets)):
        cluster, first, length = sets[s, 0], sets[s, 1], (sets[s, 2] - sets[s, 1]) * LANES
        g, lane, square, ceiling = cluster // LANES, cluster % LANES, squares[cluster], bounds[s, 1]
        for place in places:
            ceiling += log_ceilings[g, place, lane] if place >= 0 else 0.0
        distance, has_products = math.sqrt(square), False
        if count > gaps:
            distance = math.sqrt(square + _reach(clusters, pattern, position, cluster, chain))
        for w in range(sets[s, 3], sets[s, 4]):
            bandwidth, table_pull, pull = widths[w, 0], widths[w, 1], widths[w, 4]
            factor = _HALF / bandwidth**2
            top = heights[cluster] + widths[w, 2] - (size - count) * widths[w, 3]
            # No kernel is nearer than the ball that holds them all.
            nearest = max(distance - pull * bounds[s, 0], 0.0)
            if not top + ceiling - factor * nearest * nearest > peak - negligible:
                continue
            if not has_products:
                _products(
                    vectors,
                    first,
                    length,
                    cluster,
                    position.across,
                    pattern.directions,
                    slopes,
                    count,
                    scratch,
                )
                has_products = True

            peaks, top = splat(NOTHING), top - factor * square
            for at in range(0, length, LANES):
                log = load(vectors, (first * LANES + at) * fields + (size + 1) * LANES)
                log = fma(load(scratch, 2 * longest + at), -factor * pull * pull, log)
                log = fma(load(scratch, longest + at), 2 * factor * pull, log)
                store(scratch, at, log)
                peaks = larger(log, peaks)
            largest = simd.largest(peaks)
            if not largest + top > peak - negligible - 8:
                continue
            for c, place in enumerate(places):
                if place >= 0:
                    largest = _add_levels(
                        vectors,
                        first,
                        length,
                        size + 2 + c,
                        place,
                        log_tables[g, place, lane],
                        table_pull,
                        scratch,
                    )
            if count > gaps:
                largest = _add_intervals(
                    slopes,
                    position.along,
                    cluster,
                    gaps,
                    count,
                    bandwidth,
                    length,
                    peak - top,
                    negligible,
                    chain,
                    scratch,
                )
            highest = largest + top
            if not highest > peak - negligible - 8:
                continue
            if highest > peak:
                running, peak = running * 2.0 ** (peak - highest), highest
            for at in range(0, length, LANES):
                running = running + exp2(load(scratch, at) - largest + (highest - peak))
            for n in range(length if len(found.logs) else 0):
                if scratch[0, n] + top > peak - negligible:
                    _keep(found, i, cluster, first * LANES + n, w, scratch[0, n] + top)
    return peak, simd.total(running)


@inner
def _products(
    vectors: Array,
    first: int,
    length: int,
    cluster: int,
    across: Array,
    directions: Array,
    slopes: Array,
    count: int,
    scratch: Array,
) -> None:
    """For each kernel of a set, fill the rows of `scratch` from the second on.

    They get its product with the row, its square across the open directions, and from the fifth
    on, its place along each of those.
    """
    size, fields, longest = across.shape[1], vectors.shape[1], scratch.shape[1]
    g, lane = divmod(cluster, LANES)
    for at in range(0, length, LANES):
        own, product = (first * LANES + at) * fields, splat(0.0)
        for j in range(size):
            product = fma(load(vectors, own + j * LANES), across[g, j, lane], product)
        store(scratch, longest + at, product)
        square = load(vectors, own + size * LANES)
        for a in range(count):
            product = splat(0.0)
            for j in range(size):
                product = fma(load(vectors, own + j * LANES), directions[g, a, j, lane], product)
            along = product * (1 / slopes[g, a, a, lane])
            store(scratch, (4 + a) * longest + at, along)
            square = square - product * along
        store(scratch, 2 * longest + at, square)


@inner
def _add_levels(
    vectors: Array,
    first: int,
    length: int,
    field: int,
    place: int,
    log_table: float,
    pull: float,
    logs: Array,
) -> float:
    """Add each kernel's log probability of one state. Returns the largest sum."""
    same, other = math.log2(pull + (1 - pull) * 2.0**log_table), math.log2(1 - pull) + log_table
    peaks = splat(NOTHING)
    for at in range(0, length, LANES):
        own = load(vectors, (first * LANES + at) * vectors.shape[1] + field * LANES)
        log = simd.where_less(
            own, 0.0, log_table, simd.where_unequal(own, float(place), other, same)
        )
        log = log + load(logs, at)
        store(logs, at, log)
        peaks = larger(log, peaks)
    return simd.largest(peaks)


@inner
def _reach(
    clusters: Clusters, pattern: Pattern, position: Position, cluster: int, chain: Array
) -> float:
    """The least square that the intervals add to the row's distance from a cluster's mean.

    The last two rows of `chain` get their lowest and highest place along each open direction.
    """
    interval_ends(clusters, pattern, position, cluster, chain)
    g, lane, square = cluster // LANES, cluster % LANES, 0.0
    for a in range(pattern.counts[1], pattern.counts[0]):
        low, high = (
            chain[0, a] + position.along[g, a, lane],
            chain[1, a] + position.along[g, a, lane],
        )
        for m in range(a + 1, pattern.counts[0]):
            slope = pattern.slopes[g, a, m, lane]
            low += min(slope * chain[0, m], slope * chain[1, m])
            high += max(slope * chain[0, m], slope * chain[1, m])
        chain[5, a], chain[6, a] = low, high
        square += pattern.slopes[g, a, a, lane] * max(low, -high, 0.0) ** 2
    return square


@inner
def _add_intervals(
    slopes: Array,
    along: Array,
    cluster: int,
    gaps: int,
    count: int,
    bandwidth: float,
    length: int,
    peak: float,
    negligible: float,
    chain: Array,
    scratch: Array,
) -> float:
    """Add each kernel's log probability of the intervals, if a bound shows that it can matter."""
    g, lane, longest = cluster // LANES, cluster % LANES, scratch.shape[1]
    pull, factor, largest = math.sqrt(1 - bandwidth**2), _HALF / bandwidth**2, NOTHING
    for at in range(0, length, LANES):
        bound = load(scratch, at)
        for a in range(gaps, count):
            centre = load(scratch, (4 + a) * longest + at) * pull
            miss = larger(larger(chain[5, a] - centre, centre - chain[6, a]), 0.0)
            bound = fma(miss * miss, -factor * slopes[g, a, a, lane], bound)
        store(scratch, 3 * longest + at, bound)
    for n in range(length):
        floor, log = max(peak, largest) - negligible, scratch[0, n]
        scratch[0, n] = NOTHING
        if scratch[3, n] > floor:
            for a in range(gaps, count):
                chain[2, a] = pull * scratch[4 + a, n] - along[g, a, lane]
            scratch[0, n] = log + follow_intervals(
                slopes, cluster, gaps, count, bandwidth, chain, floor - log
            )
            largest = max(largest, scratch[0, n])
    return largest
