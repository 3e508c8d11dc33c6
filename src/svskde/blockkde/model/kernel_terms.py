"""The kernels' part of a row's density. Logs are to base 2.

A cluster's kernels are visited only if a bound shows that they can matter, and all its bandwidths
share one product with each fitted row.
"""

import math
from typing import NamedTuple

import numpy as np

from svskde.blockkde.model.conditioning import Pattern, Position, follow_intervals, interval_ends
from svskde.blockkde.model.packing import NOTHING, Clusters, Kernels
from svskde.numerics import simd
from svskde.numerics.simd import LANES, LOG2_E, exp2, fma, inner, larger, load, splat, store
from svskde.numerics.types import Array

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


class Row(NamedTuple):
    """A row in every cluster. `places` are its states', and `heights` the peaks over its points.

    The rest is room for one set of kernels: their `logs`, their `products` with the row, and their
    `squares` across the open directions and places `along` each.
    """

    pattern: Pattern
    position: Position
    places: Array
    heights: Array
    chain: Array
    logs: Array
    products: Array
    squares: Array
    along: Array


@inner
def keep(found: Found, row: int, cluster: int, kernel: int, width: int, log: float) -> None:
    names, n = found.names, found.used[0]
    names[n, 0], names[n, 1], names[n, 2], names[n, 3] = row, cluster, kernel, width
    found.logs[n] = log
    found.used[0] += 1


@inner
def add_kernels(
    clusters: Clusters,
    kernels: Kernels,
    row: Row,
    density: tuple[float, float],
    negligible: float,
    found: Found,
    number: int,
) -> tuple[float, float]:
    """The `density` so far is its second number times 2 to its first. So is the result."""
    (vectors, sets, bounds, widths), peak = kernels, density[0]
    size, (count, gaps) = clusters.means.shape[1], row.pattern.counts
    running = splat(density[1] / LANES)
    for s in range(len(sets)):
        cluster, first, length = sets[s, 0], sets[s, 1], (sets[s, 2] - sets[s, 1]) * LANES
        g, lane, ceiling = cluster // LANES, cluster % LANES, bounds[s, 1]
        for place in row.places:
            ceiling += clusters.log_ceilings[g, place, lane] if place >= 0 else 0.0
        square, has_products = row.position.squares[cluster], False
        distance = math.sqrt(square + (_reach(clusters, row, cluster) if count > gaps else 0.0))
        for w in range(sets[s, 3], sets[s, 4]):
            bandwidth, table_pull, pull = widths[w, 0], widths[w, 1], widths[w, 4]
            factor = _HALF / bandwidth**2
            top = row.heights[cluster] + widths[w, 2] - (size - count) * widths[w, 3]
            # No kernel is nearer than the ball that holds them all.
            nearest = max(distance - pull * bounds[s, 0], 0.0)
            if not top + ceiling - factor * nearest * nearest > peak - negligible:
                continue
            own = vectors[first : sets[s, 2]]
            if not has_products:
                _multiply(own, row, cluster)
                has_products = True

            top, largest = top - factor * square, _weigh_points(own, row, size, factor, pull)
            if not largest + top > peak - negligible - 8:
                continue
            for c, place in enumerate(row.places):
                if place >= 0:
                    log_table = clusters.log_tables[g, place, lane]
                    largest = _add_state(own, row.logs, size + 2 + c, place, log_table, table_pull)
            if count > gaps:
                largest = _add_intervals(row, cluster, length, bandwidth, peak - top, negligible)
            highest = largest + top
            if not highest > peak - negligible - 8:
                continue
            if highest > peak:
                running, peak = running * 2.0 ** (peak - highest), highest
            for at in range(0, length, LANES):
                running = running + exp2(load(row.logs, at) - largest + (highest - peak))
            for n in range(length if len(found.logs) else 0):
                if row.logs[n] + top > peak - negligible:
                    keep(found, number, cluster, first * LANES + n, w, row.logs[n] + top)
    return peak, simd.total(running)


@inner
def _multiply(vectors: Array, row: Row, cluster: int) -> None:
    """Fill the row's `products`, `squares` and `along` for one cluster's kernels."""
    across, directions, slopes = row.position.across, row.pattern.directions, row.pattern.slopes
    (g, lane), size = divmod(cluster, LANES), across.shape[1]
    for at in range(0, len(vectors) * LANES, LANES):
        own, product = at * vectors.shape[1], splat(0.0)
        for j in range(size):
            product = fma(load(vectors, own + j * LANES), across[g, j, lane], product)
        store(row.products, at, product)
        square = load(vectors, own + size * LANES)
        for a in range(row.pattern.counts[0]):
            product = splat(0.0)
            for j in range(size):
                product = fma(load(vectors, own + j * LANES), directions[g, a, j, lane], product)
            along = product * (1 / slopes[g, a, a, lane])
            store(row.along, a * len(row.logs) + at, along)
            square = square - product * along
        store(row.squares, at, square)


@inner
def _weigh_points(vectors: Array, row: Row, size: int, factor: float, pull: float) -> float:
    """Start each kernel's log with its mass and the row's points. Returns the largest."""
    peaks = splat(NOTHING)
    for at in range(0, len(vectors) * LANES, LANES):
        log = load(vectors, at * vectors.shape[1] + (size + 1) * LANES)
        log = fma(load(row.squares, at), -factor * pull * pull, log)
        log = fma(load(row.products, at), 2 * factor * pull, log)
        store(row.logs, at, log)
        peaks = larger(log, peaks)
    return simd.largest(peaks)


@inner
def _add_state(
    vectors: Array, logs: Array, field: int, place: int, log_table: float, pull: float
) -> float:
    """Add each kernel's log probability of one state. Returns the largest sum."""
    same, other = math.log2(pull + (1 - pull) * 2.0**log_table), math.log2(1 - pull) + log_table
    peaks = splat(NOTHING)
    for at in range(0, len(vectors) * LANES, LANES):
        own = load(vectors, at * vectors.shape[1] + field * LANES)
        if_known = simd.where_unequal(own, float(place), other, same)
        log = load(logs, at) + simd.where_less(own, 0.0, log_table, if_known)
        store(logs, at, log)
        peaks = larger(log, peaks)
    return simd.largest(peaks)


@inner
def _reach(clusters: Clusters, row: Row, cluster: int) -> float:
    """The least square that the intervals add to the row's distance from a cluster's mean.

    The last two rows of the chain get their lowest and highest place along each open direction.
    """
    (count, gaps), slopes, chain = row.pattern.counts, row.pattern.slopes, row.chain
    interval_ends(clusters, row.pattern, row.position, cluster, chain)
    g, lane, square = cluster // LANES, cluster % LANES, 0.0
    for a in range(gaps, count):
        along = row.position.along[g, a, lane]
        low, high = chain[0, a] + along, chain[1, a] + along
        for m in range(a + 1, count):
            low += min(slopes[g, a, m, lane] * chain[0, m], slopes[g, a, m, lane] * chain[1, m])
            high += max(slopes[g, a, m, lane] * chain[0, m], slopes[g, a, m, lane] * chain[1, m])
        chain[5, a], chain[6, a] = low, high
        square += slopes[g, a, a, lane] * max(low, -high, 0.0) ** 2
    return square


@inner
def _add_intervals(
    row: Row, cluster: int, length: int, bandwidth: float, peak: float, negligible: float
) -> float:
    """Add each kernel's log probability of the intervals, if a bound shows that it can matter."""
    (count, gaps), slopes, chain = row.pattern.counts, row.pattern.slopes, row.chain
    (g, lane), pull, largest = divmod(cluster, LANES), math.sqrt(1 - bandwidth**2), NOTHING
    for n in range(length):
        log, bound, floor = row.logs[n], row.logs[n], max(peak, largest) - negligible
        for a in range(gaps, count if bound > floor else gaps):
            centre = pull * row.along[a, n]
            miss = max(chain[5, a] - centre, centre - chain[6, a], 0.0)
            bound -= _HALF * slopes[g, a, a, lane] * (miss / bandwidth) ** 2
            chain[2, a] = centre - row.position.along[g, a, lane]
        row.logs[n] = NOTHING
        if bound > floor:
            row.logs[n] = log + follow_intervals(
                row.pattern, cluster, bandwidth, chain, floor - log
            )
            largest = max(largest, row.logs[n])
    return largest
