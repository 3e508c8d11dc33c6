"""What one row's known cells imply in each cluster. The work is done for 32 clusters at a time.

A cell is a point, an interval (an integer), or a gap. The last two are the row's open axes. In a
cluster's whitened coordinates, to integrate them out is to project away their directions. Those
are made orthogonal one after another, which also gives the regression of each open axis on the
later ones. So the intervals come last, where they depend on the points and each other alone.
"""

import math
from typing import NamedTuple

import numpy as np

from svskde.blockkde.model.packing import Axes, Clusters
from svskde.numerics.normal_intervals import cut_normal
from svskde.numerics.simd import (
    LANES,
    LOG2_E,
    aligned_zeros,
    compiled,
    fma,
    inner,
    load,
    splat,
    store,
)
from svskde.numerics.types import Array

# In S.D.s. The square of anything larger would overflow.
FARTHEST = 1e150
_LOG2_ROOT_2PI = 0.5 * math.log2(2 * math.pi)


class Pattern(NamedTuple):
    """What rows with the same open axes share. `counts` are of all of those, and of the gaps.

    For each group of clusters, `directions` holds the orthogonal directions. `slopes` has their
    squared lengths on its diagonal, which are precisions, and minus the regressions above it.
    """

    axes: Array
    counts: Array
    directions: Array
    slopes: Array
    log_peaks: Array


class Position(NamedTuple):
    """One row: its warped ends on each scale, and its whitened place in each cluster.

    That place is `across` the open directions, with the square `squares`, plus `along` each.
    """

    low: Array
    high: Array
    log_slopes: Array
    across: Array
    squares: Array
    along: Array


@compiled
def workspace(axes: Axes, clusters: Clusters, low: Array, high: Array) -> tuple[Pattern, Position]:
    """Large enough for any of these rows."""
    (groups, size, _), scales, most = clusters.means.shape, len(axes.starts), 0
    for i in range(len(low)):
        count = 0
        for j in axes.columns:
            count += low[i, j] != high[i, j]
        most = max(most, count)
    pattern = Pattern(
        np.zeros(size, np.int64),
        np.full(2, -1),
        aligned_zeros(groups * most * size * LANES).reshape(groups, most, size, LANES),
        aligned_zeros(groups * most * most * LANES).reshape(groups, most, most, LANES),
        aligned_zeros(groups * LANES),
    )
    position = Position(
        np.empty((scales, size)),
        np.empty((scales, size)),
        np.empty(scales),
        aligned_zeros(groups * size * LANES).reshape(groups, size, LANES),
        aligned_zeros(groups * LANES),
        aligned_zeros(groups * most * LANES).reshape(groups, most, LANES),
    )
    return pattern, position


@inner
def _warped(pieces: Array, first: int, last: int, value: float) -> tuple[float, float]:
    """`Warp.forward` for one value, with the slope itself."""
    value = min(max(value, -FARTHEST), FARTHEST)
    # The first piece lies before the first knot, and shares it with the second.
    while last - first > 1:
        middle = (first + last) // 2
        first, last = (middle, last) if pieces[middle, 0] < value else (first, middle)
    run = value - pieces[first, 0]
    slope = pieces[first, 2] + pieces[first, 3] * run
    return pieces[first, 1] + run * (pieces[first, 2] + slope) / 2, slope


@inner
def warp_row(axes: Axes, low: Array, high: Array, position: Position) -> None:
    """An open axis gets a `high` above its `low`, or NaN. The log slopes are the points'."""
    columns, offset, scale, pieces, starts = axes
    lows, highs, log_slopes = position[:3]
    log_scale = 0.0
    for axis, j in enumerate(columns):
        log_scale += math.log2(scale[axis]) if low[j] == high[j] else 0.0
    for s in range(len(starts)):
        log_slopes[s], product = -log_scale, 1.0
        for axis, j in enumerate(columns):
            first, last = starts[s, axis], starts[s, axis + 1]
            start, slope = _warped(pieces, first, last, (low[j] - offset[axis]) / scale[axis])
            lows[s, axis], highs[s, axis] = start, np.nan
            if low[j] == high[j]:
                highs[s, axis], product = start, product * slope
            elif low[j] < high[j]:
                end = _warped(pieces, first, last, (high[j] - offset[axis]) / scale[axis])[0]
                highs[s, axis] = max(end, np.nextafter(start, np.inf))
            if axis % 8 == 7 or axis == len(columns) - 1:
                log_slopes[s], product = log_slopes[s] + math.log2(product), 1.0


@inner
def open_axes(clusters: Clusters, position: Position, is_wanted: Array, pattern: Pattern) -> None:
    """Bring the pattern up to date for a warped row. Wanted gaps go just before the intervals."""
    low, high, axes, counts = position.low[0], position.high[0], pattern.axes, pattern.counts
    count, gaps, is_same = 0, 0, True
    for turn in range(3):
        gaps = count
        for k in range(len(low)):
            axis = len(low) - 1 - k
            is_gap = np.isnan(high[axis])
            if low[axis] != high[axis] and turn == (int(is_wanted[axis]) if is_gap else 2):
                is_same &= axes[count] == axis
                axes[count] = axis
                count += 1
    if not (is_same and counts[0] == count and counts[1] == gaps):
        counts[0], counts[1] = count, gaps
        _orthogonalise(clusters, pattern)


@inner
def _orthogonalise(clusters: Clusters, pattern: Pattern) -> None:
    """Gram and Schmidt's method, on the open axes' columns of R⁻¹."""
    axes, counts, directions, slopes, log_peaks = pattern
    (groups, most, size, _), inverses = directions.shape, clusters.inverses
    for g in range(groups):
        store(log_peaks, g * LANES, load(clusters.log_peaks, g * LANES))
        for a in range(counts[0]):
            own = (g * most + a) * size * LANES
            for j in range(size):
                entry = (g * inverses.shape[1] + j * (j + 1) // 2 + axes[a]) * LANES
                store(
                    directions,
                    own + j * LANES,
                    load(inverses, entry) if j >= axes[a] else splat(0.0),
                )
            first = size * LANES
            for m in range(a + 1):
                other, product = (g * most + m) * size * LANES, splat(0.0)
                # R⁻¹ is triangular, so a direction is zero before the least axis so far.
                first = min(first, axes[m] * LANES)
                for j in range(first, size * LANES, LANES):
                    product = fma(load(directions, own + j), load(directions, other + j), product)
                row = (g * most + m) * most * LANES
                if m < a:
                    product = product / load(slopes, row + m * LANES)
                    for j in range(first, size * LANES, LANES):
                        rest = load(directions, own + j) - product * load(directions, other + j)
                        store(directions, own + j, rest)
                store(slopes, row + a * LANES, product)
            for lane in range(LANES):
                log_peaks[g * LANES + lane] += _LOG2_ROOT_2PI - math.log2(slopes[g, a, a, lane]) / 2


@inner
def whiten_row(
    clusters: Clusters, pattern: Pattern, position: Position, first: int, last: int
) -> None:
    """Place a warped row in these groups of clusters."""
    scales, means, inverses = clusters[:3]
    low, high, _, across, squares, along = position
    directions, slopes, count = pattern.directions, pattern.slopes, pattern.counts[0]
    most, size = directions.shape[1:3]
    for g in range(first, last):
        s, own, square = scales[g], g * size * LANES, splat(0.0)
        for j in range(size):
            gap = low[s, j] - load(means, own + j * LANES)
            store(across, own + j * LANES, gap if low[s, j] == high[s, j] else splat(0.0))
        # From the last axis back, each result can overwrite a difference that is no longer needed.
        for j in range(size - 1, -1, -1):
            row, white = (g * inverses.shape[1] + j * (j + 1) // 2) * LANES, splat(0.0)
            for m in range(0, (j + 1) * LANES, LANES):
                white = fma(load(inverses, row + m), load(across, own + m), white)
            store(across, own + j * LANES, white)
            square = fma(white, white, square)
        for a in range(count):
            direction, product, square = (g * most + a) * size * LANES, splat(0.0), splat(0.0)
            for j in range(0, size * LANES, LANES):
                product = fma(load(across, own + j), load(directions, direction + j), product)
            product = product / load(slopes, ((g * most + a) * most + a) * LANES)
            store(along, (g * most + a) * LANES, product)
            for j in range(0, size * LANES, LANES):
                white = load(across, own + j) - product * load(directions, direction + j)
                store(across, own + j, white)
                square = fma(white, white, square)
        store(squares, g * LANES, square)


@inner
def interval_ends(
    clusters: Clusters, pattern: Pattern, position: Position, cluster: int, chain: Array
) -> None:
    """Start a `chain`: its first two rows get the intervals' ends, less the cluster's mean."""
    g, lane = divmod(cluster, LANES)
    for a in range(pattern.counts[1], pattern.counts[0]):
        axis, s = pattern.axes[a], clusters.scales[g]
        chain[0, a] = position.low[s, axis] - clusters.means[g, axis, lane]
        chain[1, a] = position.high[s, axis] - clusters.means[g, axis, lane]


@inner
def follow_intervals(
    pattern: Pattern, cluster: int, bandwidth: float, chain: Array, floor: float
) -> float:
    """The log probability of the intervals in one component, or -inf once it is below `floor`.

    The third row of `chain` holds the component's intercepts. Each interval passes on the mean and
    variance that it has when cut to its ends, in the last two rows. That is exact for one interval.
    For more, the probabilities still sum to exactly one.
    """
    (count, gaps), slopes = pattern.counts, pattern.slopes
    g, lane, log = cluster // LANES, cluster % LANES, 0.0
    for a in range(count - 1, gaps - 1, -1):
        centre, variance = chain[2, a], bandwidth**2 / slopes[g, a, a, lane]
        for m in range(a + 1, count):
            centre -= slopes[g, a, m, lane] * chain[3, m]
            variance += slopes[g, a, m, lane] ** 2 * chain[4, m]
        spread = math.sqrt(variance)
        chance, mean, rest = cut_normal(
            (chain[0, a] - centre) / spread, (chain[1, a] - centre) / spread
        )
        chain[3, a], chain[4, a] = centre + spread * mean, variance * rest
        log += chance * LOG2_E
        if not log >= floor:
            return -np.inf
    return log
