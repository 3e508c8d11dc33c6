"""The log density of layers of clusters and kernels, in one compiled call.

A point is whitened for 32 clusters at a time. A cluster's kernels are then visited only if a
bound shows that they can matter, and all its bandwidths share one product with each row.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from svskde.model.warp import Warp
from svskde.numerics import simd
from svskde.numerics.simd import (
    LANES,
    LOG2_E,
    aligned_zeros,
    compiled,
    exp2,
    fma,
    larger,
    load,
    splat,
    store,
)
from svskde.numerics.threads import over_slices
from svskde.numerics.types import Array

# What is this many bits below the largest term is skipped: 4,000 such sets stay under 1e-9.
_NEGLIGIBLE = 42.0
# Stands for the log of a weight of zero, where -inf could give NaN.
_NOTHING = -1e308
_HALF = LOG2_E / 2


@dataclass(frozen=True, eq=False)
class Sheet:
    """A layer's clusters, with the warped rows that have kernels, their mass and their clusters."""

    weights: Array
    means: Array
    roots: Array
    rows: Array
    mass: Array
    labels: Array
    bandwidths: Array
    shares: Array


def _log2(values: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log2(values), _NOTHING)


def _padded(count: int) -> int:
    return -(-count // LANES) * LANES


def _in_lanes(table: Array) -> Array:
    """Rows in groups of LANES, each group with its columns one after another."""
    flat = aligned_zeros(table.size)
    flat.reshape(-1, table.shape[1], LANES)[:] = table.reshape(-1, LANES, table.shape[1]).transpose(
        0, 2, 1
    )
    return flat


class LayerSums:
    """`views` pairs each set of warps with the sheets that use it."""

    def __init__(self, views: Sequence[tuple[tuple[Warp, ...], list[Sheet]]]) -> None:
        size = views[0][1][0].means.shape[1]
        tables, group_views, sets, kernels = [], [], [], []
        first = blocks = 0
        sharp = [sheet for _, sheets in views for sheet in sheets if len(sheet.labels)]
        for view, (_, sheets) in enumerate(views):
            table = np.concatenate([_cluster_table(sheet) for sheet in sheets])
            filler = np.zeros((_padded(len(table)) - len(table), table.shape[1]))
            filler[:, -1] = _NOTHING
            for sheet in sheets:
                if len(sheet.labels):
                    own, packed = _kernel_table(sheet)
                    own[:, :4] += first, blocks, blocks, sharp.index(sheet)
                    sets.append(own)
                    kernels.append(packed)
                    blocks += len(packed) // LANES
                first += len(sheet.weights)
            tables += [table, filler]
            first += len(filler)
            group_views += [view] * (_padded(len(table)) // LANES)
        self._clusters = _in_lanes(np.concatenate(tables)), np.array(group_views, np.int64)
        self._sets = np.concatenate([*sets, np.empty((0, 7))])
        self._kernels = _in_lanes(np.concatenate([*kernels, np.empty((0, size + 2))]))
        self._warps = _warp_table([warps for warps, _ in views], size)
        self._widths = [(sheet.bandwidths, sheet.shares) for sheet in sharp]
        self._width_table = _width_table(self._widths, size)
        self._size, self._cost = size, first * size + blocks * LANES

    def log_density(self, points: Array, threads: int = 1, bandwidth: float | None = None) -> Array:
        """A `bandwidth` replaces each sheet's own, with a weight of one."""
        if points.shape[1] != self._size:
            raise ValueError("The points and the layers do not match in shape.")
        widths = self._width_table
        if bandwidth:
            widths = _width_table(
                [(np.array([bandwidth]), np.ones(1))] * len(self._widths), self._size
            )
        points, out = np.require(points, np.float64, ["C", "W"]), np.empty(len(points))

        def work(part: slice) -> None:
            _log_sums(
                points[part],
                self._warps,
                self._clusters,
                self._sets,
                self._kernels,
                widths,
                out[part],
            )

        over_slices(work, len(points), self._cost, threads)
        return out


def _cluster_table(sheet: Sheet) -> Array:
    """For each cluster: its mean, its root made ready to solve, and log2 of its peak."""
    size = sheet.means.shape[1]
    down, across = np.tril_indices(size)
    entries = -sheet.roots[:, down, across]
    entries[:, down == across] = -1 / entries[:, down == across]
    return np.column_stack([sheet.means, entries, _log2(sheet.weights) + _log2_peaks(sheet)])


def _log2_peaks(sheet: Sheet) -> Array:
    deviations = np.diagonal(sheet.roots, axis1=1, axis2=2)
    return -np.log2(deviations * math.sqrt(2 * math.pi)).sum(axis=1)


def _kernel_table(sheet: Sheet) -> tuple[Array, Array]:
    """A row for each cluster that has kernels, and a row for each kernel, padded to whole blocks.

    A set's row has its cluster, first and last block, sheet, radius, log2 peak and log2 mass. A
    kernel's has its whitened place, that place's square, and its log2 mass.
    """
    counts = np.bincount(sheet.labels, minlength=len(sheet.weights))
    ends = np.cumsum(-(-counts // LANES))
    starts = np.append(0, ends[:-1])
    table = np.zeros((ends[-1] * LANES, sheet.rows.shape[1] + 2))
    table[:, -1] = _NOTHING
    rows, means, roots = map(np.ascontiguousarray, (sheet.rows, sheet.means, sheet.roots))
    radii = _whiten(rows, _log2(sheet.mass), sheet.labels, means, roots, starts * LANES, table)
    totals = _log2(np.bincount(sheet.labels, sheet.mass, len(counts)))
    sets = np.column_stack(
        [np.arange(len(counts)), starts, ends, 0 * ends, radii, _log2_peaks(sheet), totals]
    )
    return sets[counts > 0], table


@compiled
def _whiten(
    rows: Array, logs: Array, labels: Array, means: Array, roots: Array, places: Array, table: Array
) -> Array:
    size, radii = rows.shape[1], np.zeros(len(means))
    for i in range(len(rows)):
        k = labels[i]
        own = table[places[k]]
        places[k] += 1
        for j in range(size):
            rest = rows[i, j] - means[k, j]
            for m in range(j):
                rest -= roots[k, j, m] * own[m]
            own[j] = rest / roots[k, j, j]
            own[size] += own[j] ** 2
        own[size + 1], radii[k] = logs[i], max(radii[k], math.sqrt(own[size]))
    return radii


def _width_table(widths: list[tuple[Array, Array]], size: int) -> Array:
    """For each sheet and bandwidth: the pull √(1 − h²), the exponent's factor, a log2 weight."""
    table = np.full((len(widths), max((len(h) for h, _ in widths), default=0), 3), [0, 0, _NOTHING])
    for own, (h, shares) in zip(table, widths, strict=True):
        own[: len(h)] = np.column_stack(
            [np.sqrt(1 - h * h), _HALF / h**2, _log2(shares) - size * np.log2(h)]
        )
    return table


def _warp_table(views: list[tuple[Warp, ...]], size: int) -> tuple[Array, Array]:
    """All warps' pieces, and where each view's and column's start. No warp is an identity."""
    identity = Warp(np.zeros(1), np.ones(1))
    pieces = [warp.pieces for warps in views for warp in warps or [identity] * size]
    return np.concatenate(pieces), np.cumsum([0, *map(len, pieces)])


@compiled
def _warp_point(point: Array, warps: Any, warped: Array, log_slopes: Array) -> None:
    pieces, starts = warps
    for view in range(len(warped)):
        log_slopes[view], product = 0.0, 1.0
        for j in range(len(point)):
            first, last = starts[view * len(point) + j], starts[view * len(point) + j + 1]
            # The first piece lies before the first knot, and shares it with the second.
            while last - first > 1:
                middle = (first + last) // 2
                first, last = (middle, last) if pieces[middle, 0] < point[j] else (first, middle)
            run = point[j] - pieces[first, 0]
            slope = pieces[first, 2] + pieces[first, 3] * run
            warped[view, j] = pieces[first, 1] + run * (pieces[first, 2] + slope) / 2
            product *= slope
            if j % 8 == 7 or j == len(point) - 1:
                log_slopes[view], product = log_slopes[view] + math.log2(product), 1.0


@compiled
def _log_sums(
    points: Array, warps: Any, clusters: Any, sets: Array, kernels: Array, widths: Array, out: Array
) -> None:
    table, group_views = clusters
    size, groups = points.shape[1], len(group_views)
    stride = (size + size * (size + 1) // 2 + 1) * LANES
    warped, log_slopes = np.empty((group_views[-1] + 1, size)), np.empty(group_views[-1] + 1)
    white, squares = aligned_zeros(groups * size * LANES), aligned_zeros(groups * LANES)
    logs = aligned_zeros(groups * LANES)
    most = int((sets[:, 2] - sets[:, 1]).max()) if len(sets) else 0
    products, exponents = aligned_zeros(most * LANES), aligned_zeros(most * LANES)
    for i in range(len(points)):
        _warp_point(points[i], warps, warped, log_slopes)
        peaks = splat(_NOTHING)
        for g in range(groups):
            view, at, base, square = (
                group_views[g],
                g * stride + size * LANES,
                g * size * LANES,
                splat(0.0),
            )
            for j in range(size):
                z = warped[view, j] - load(table, g * stride + j * LANES)
                for m in range(j):
                    z = fma(load(white, base + m * LANES), load(table, at + m * LANES), z)
                z = z * load(table, at + j * LANES)
                at += (j + 1) * LANES
                store(white, base + j * LANES, z)
                square = fma(z, z, square)
            store(squares, g * LANES, square)
            log = fma(square, -_HALF, load(table, at) + log_slopes[view])
            store(logs, g * LANES, log)
            peaks = larger(log, peaks)
        peak, running = simd.largest(peaks), splat(0.0)
        for g in range(groups):
            running = running + exp2(load(logs, g * LANES) - peak)

        for s in range(len(sets)):
            cluster, first, last, sheet = (
                int(sets[s, 0]),
                int(sets[s, 1]),
                int(sets[s, 2]),
                int(sets[s, 3]),
            )
            g, square_of_point, has_products = cluster // LANES, squares[cluster], False
            distance, height = math.sqrt(square_of_point), sets[s, 5] + log_slopes[group_views[g]]
            for b in range(widths.shape[1]):
                pull, factor, top = (
                    widths[sheet, b, 0],
                    widths[sheet, b, 1],
                    widths[sheet, b, 2] + height,
                )
                # No kernel is nearer than the ball that holds them all.
                nearest = max(distance - pull * sets[s, 4], 0.0)
                if not top + sets[s, 6] - factor * nearest * nearest > peak - _NEGLIGIBLE:
                    continue
                if not has_products:
                    place = g * size * LANES + cluster % LANES
                    _products(white, place, kernels, first, last, size, products)
                    has_products = True
                peaks, top = splat(_NOTHING), top - factor * square_of_point
                for block in range(last - first):
                    at = ((first + block) * (size + 2) + size) * LANES
                    log = fma(load(kernels, at), -factor * pull * pull, load(kernels, at + LANES))
                    log = fma(load(products, block * LANES), 2 * factor * pull, log)
                    store(exponents, block * LANES, log)
                    peaks = larger(log, peaks)
                largest = simd.largest(peaks)
                highest = largest + top
                if highest < peak - _NEGLIGIBLE - 8:
                    continue
                if highest > peak:
                    running, peak = running * 2.0 ** (peak - highest), highest
                for block in range(last - first):
                    running = running + exp2(
                        load(exponents, block * LANES) - largest + (highest - peak)
                    )
        is_lost = peak <= _NOTHING
        out[i] = -np.inf if is_lost else (math.log2(simd.total(running)) + peak) / LOG2_E


@compiled
def _products(
    white: Array, place: int, kernels: Array, first: int, last: int, size: int, products: Array
) -> None:
    for block in range(first, last):
        product = splat(0.0)
        for j in range(size):
            product = fma(
                load(kernels, (block * (size + 2) + j) * LANES), white[place + j * LANES], product
            )
        store(products, (block - first) * LANES, product)
