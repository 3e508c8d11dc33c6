"""EM for clusters that are each a Gaussian times a table for each column with levels.

The rows are sorted by their gaps and their first cluster, and taken 32 at a time. Most clusters
then have no share in most groups of rows, and are passed over until the next full look.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from svskde.blockkde.fitting.gaps import Gaps, fill_with_means, filled, precisions_of
from svskde.blockkde.fitting.maximising import Shrinkage, gaussians_from, tables_from
from svskde.blockkde.model.block import Layer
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
    vectorised,
)
from svskde.numerics.types import Array

_ITERATIONS = 40
# A cluster with less than this share of a group of rows is passed over there.
_NEGLIGIBLE = 1e-3
# In arithmetic steps for each row.
_DEAR_GAPS = 40
_FULL_LOOKS = (0, 4, 12, 24)


@dataclass(frozen=True, eq=False)
class Rows:
    """`places` count through the states of all columns, which have `sizes` each. -1 is a gap.

    `mass` sums to one, and the rows are `worth` this many independent ones.
    """

    latents: Array
    places: Array
    sizes: Array
    mass: Array
    worth: float

    @cached_property
    def gaps(self) -> Gaps:
        return Gaps.of(self.latents)

    @cached_property
    def gap_cost(self) -> float:
        """Each pattern of gaps costs EM a matrix inversion, in every cluster and at every step."""
        steps = ((np.diff(self.gaps.starts) + 2) ** 3).sum() if len(self.gaps.axes) else 0
        return float(steps / len(self.mass))

    @property
    def are_gaps_dear(self) -> bool:
        return self.gap_cost > _DEAR_GAPS

    @cached_property
    def first_guess(self) -> Array:
        """The latent numbers, with a draw in each gap. Dear gaps get a better one, just once."""
        if not len(self.gaps.axes):
            return self.latents
        generator, labels = np.random.default_rng(0), np.zeros(len(self.mass), np.int64)
        noise = generator.standard_normal(self.latents.shape)
        start = np.where(np.isnan(self.latents), noise, self.latents)
        if not self.are_gaps_dear:
            return start
        gaussian = _exact_fit(self, start, labels, Shrinkage(to_factors=0.1, to_diagonal=0.01))
        return filled(self.latents, gaussian, None, generator)

    @cached_property
    def states(self) -> Array:
        return np.where(self.places < 0, -1, self.places - (np.cumsum(self.sizes) - self.sizes))

    @cached_property
    def frequencies(self) -> Array:
        """Of the states. One that these rows lack was seen in others, so it gets half a row."""
        mass = np.repeat(self.mass, self.places.shape[1])
        tallies = np.bincount(self.places.ravel() + 1, mass, self.sizes.sum() + 1)[None, 1:]
        return tables_from(np.maximum(tallies, 0.5 / self.worth), 0.0 * tallies[0], self.sizes)[0]


def fit_clusters(rows: Rows, start: Array, labels: Array, shrinkage: Shrinkage) -> Layer:
    """EM from these labels. `start` holds the latent numbers, with a first guess at each gap.

    Dear gaps are not integrated out. They keep that guess, and then get a draw from their cluster.
    """
    if not rows.are_gaps_dear:
        return _exact_fit(rows, start, labels, shrinkage)
    layer = _exact_fit(replace(rows, latents=start), start, labels, shrinkage)
    if len(layer.weights) == 1:
        return layer
    drawn = filled(rows.latents, layer, layer.labels, np.random.default_rng(len(layer.weights)))
    return _exact_fit(replace(rows, latents=drawn), drawn, layer.labels, shrinkage)


def _exact_fit(rows: Rows, start: Array, labels: Array, shrinkage: Shrinkage) -> Layer:
    order = rows.gaps.by_pattern(np.argsort(labels.astype(np.int16), kind="stable"))
    table = start, rows.places, rows.mass, order
    priors = shrinkage, rows.frequencies * shrinkage.table_rows / rows.worth, rows.sizes
    return Layer(
        *_fit(
            table,
            rows.gaps.taken(order),
            labels,
            float(rows.worth),
            priors,
            _stopping(rows, labels.max() + 1),
        )
    )


def _stopping(rows: Rows, clusters: int) -> tuple[int, float]:
    """EM's fewest steps, and the gain in mean log likelihood below which it then stops."""
    # One cluster is cheap, and its gaps settle slowly.
    if clusters == 1:
        return 0, 3e-4 * rows.latents.shape[1] if rows.are_gaps_dear else 3e-5
    # With very many clusters and rows, steps are dear and gain little. Tables settle early.
    enough = 1e-3 * max(1.0, min(clusters / 16, len(rows.mass) / 5000, 8.0))
    return (7, max(enough, 3e-3)) if rows.places.size else (10, enough)


def fit_gaussian(rows: Rows, shrinkage: Shrinkage) -> Layer:
    """One cluster, for latent numbers that are about standard."""
    return fit_clusters(rows, rows.first_guess, np.zeros(len(rows.mass), np.int64), shrinkage)


def log_density(rows: Rows, layer: Layer) -> Array:
    """Of the clusters alone, on their own scale. This is EM's first step."""
    order = rows.gaps.by_pattern(np.arange(len(rows.mass)))
    groups = _in_groups(rows.latents, rows.places, rows.mass, order)
    is_active, logs = np.ones((len(groups[0]), len(layer.weights)), np.bool_), np.empty(len(order))
    fitted = layer.weights, layer.means, layer.roots, layer.tables
    logs[order] = _expect(groups, rows.gaps.taken(order), fitted, is_active, False)[0][: len(order)]
    return logs


@compiled
def _in_groups(latents: Array, places: Array, mass: Array, order: Array) -> tuple[Array, Array]:
    """Each group has LANES values of each column, and then of the mass. The last is padded."""
    (count, size), length = latents.shape, -(-len(latents) // LANES)
    values = aligned_zeros(length * LANES * (size + 1)).reshape(length, size + 1, LANES)
    levels = np.full((length, places.shape[1], LANES), -1, np.int32)
    for n in range(count):
        g, lane = divmod(n, LANES)
        for j in range(size):
            values[g, j, lane] = latents[order[n], j]
        for j in range(places.shape[1]):
            levels[g, j, lane] = places[order[n], j]
        values[g, size, lane] = mass[order[n]]
    return values, levels


@inner
def _fill_group(
    group: Array,
    gaps: Gaps,
    patterns: Array,
    mean: Array,
    precision: Array,
    work: Any,
    squares: Array,
) -> None:
    """Put one cluster's conditional means in a group's gaps. `work` has a number for each row.

    That gets the log volume of the row's gaps. But if there are `squares` to learn, it is the row's
    weight, and they get the gaps' covariance.
    """
    (numbers, scratch), first = work, 0
    for last in range(1, len(patterns) + 1):
        if last < len(patterns) and patterns[last] == patterns[first]:
            continue
        start, end, weight = gaps.starts[patterns[first]], gaps.starts[patterns[first] + 1], 0.0
        for lane in range(first, last):
            weight += numbers[lane]
        if start < end and (weight or not len(squares)):
            axes = gaps.axes[start:end]
            log_volume = fill_with_means(group, first, last, axes, mean, precision, scratch)
            for a in range(len(axes) if len(squares) else 0):
                for b in range(a + 1):
                    squares[axes[a], axes[b]] += weight * scratch[0, a, b]
            for lane in range(first, first if len(squares) else last):
                numbers[lane] += log_volume
        first = last


@compiled
def _expect(groups: Any, gaps: Gaps, fitted: Any, is_active: Array, learn: bool) -> Any:
    """Each row's log density and likeliest cluster and, if `learn`, the sums about the means.

    Learning also clears `is_active` where a cluster has next to no share in a group.
    """
    (values, levels), (weights, means, roots, tables) = groups, fitted
    (clusters, size), has_gaps, has_levels = means.shape, len(gaps.axes) > 0, levels.shape[1] > 0
    solvers, constants = -roots, np.log(weights) - 0.5 * size * math.log(2 * math.pi)
    # A gap's place is -1, so it meets the last column of these, which stands for no state.
    log_tables, tallies = np.zeros((2, clusters, tables.shape[1] + 1))
    for k in range(clusters):
        for j in range(size):
            constants[k] -= math.log(roots[k, j, j])
            solvers[k, j, j] = 1 / roots[k, j, j]
        for place in range(tables.shape[1]):
            log_tables[k, place] = math.log(tables[k, place])
    precisions = precisions_of(roots if has_gaps else roots[:0])
    densities, labels = np.empty(len(values) * LANES), np.empty(len(values) * LANES)
    totals, sums = np.zeros(clusters), np.zeros((clusters, size))
    squares, active = np.zeros((clusters, size, size)), np.empty(clusters, np.int64)
    white, logs = aligned_zeros(size * LANES), aligned_zeros(clusters * LANES)
    spare = aligned_zeros(LANES)
    work, no_squares = (spare, np.empty((2, size, max(size, LANES)))), np.empty((0, 0))
    for g in range(len(values)):
        base, used, peak, best = g * (size + 1) * LANES, 0, splat(-np.inf), splat(0.0)
        group, patterns, is_gappy = values[g], gaps.patterns[g * LANES : (g + 1) * LANES], False
        for pattern in patterns:
            is_gappy |= gaps.starts[pattern] < gaps.starts[pattern + 1]
        for k in range(clusters):
            active[used] = k
            used += is_active[g, k]
        for n in range(used):
            k, q = active[n], splat(0.0)
            store(spare, 0, splat(constants[k]))
            if is_gappy:
                _fill_group(group, gaps, patterns, means[k], precisions[k], work, no_squares)
            for c in range(levels.shape[1]):
                for lane in range(LANES):
                    spare[lane] += log_tables[k, levels[g, c, lane]]
            for j in range(size):
                z = load(values, base + j * LANES) - means[k, j]
                for m in range(j):
                    z = fma(load(white, m * LANES), solvers[k, j, m], z)
                z = z * solvers[k, j, j]
                store(white, j * LANES, z)
                q = fma(z, z, q)
            q = fma(q, -0.5, load(spare, 0))
            store(logs, n * LANES, q)
            best, peak = simd.where_less(peak, q, float(k), best), larger(q, peak)
        total = splat(0.0)
        for n in range(used):
            share = exp2((load(logs, n * LANES) - peak) * LOG2_E)
            store(logs, n * LANES, share)
            total = total + share
        store(labels, g * LANES, best)
        store(densities, g * LANES, peak)
        store(spare, 0, total)
        for lane in range(LANES):
            densities[g * LANES + lane] += math.log(spare[lane])

        inverse, mass = 1.0 / total, load(values, base + size * LANES)
        for n in range(used if learn else 0):
            k, share = active[n], load(logs, n * LANES) * inverse
            if simd.largest(share) < _NEGLIGIBLE:
                is_active[g, k] = False
                continue
            share = simd.where_less(share, _NEGLIGIBLE / LANES, 0.0, share) * mass
            totals[k] += simd.total(share)
            store(spare, 0, share)
            if is_gappy:
                _fill_group(group, gaps, patterns, means[k], precisions[k], work, squares[k])
            for lane in range(LANES if has_levels else 0):
                for c in range(levels.shape[1] if spare[lane] else 0):
                    tallies[k, levels[g, c, lane]] += spare[lane]
            for j in range(size):
                gap = load(values, base + j * LANES) - means[k, j]
                store(white, j * LANES, gap)
                gap = gap * share
                sums[k, j] += simd.total(gap)
                for m in range(j + 1):
                    squares[k, j, m] += simd.total(gap * load(white, m * LANES))
    return densities, labels, (means, totals, sums, squares), tallies


@vectorised
def _labelled_sums(rows: Array, mass: Array, labels: Array) -> Any:
    """The sums that `_expect` gives, for rows that each belong to one cluster."""
    clusters, size = labels.max() + 1, rows.shape[1]
    totals, means = np.zeros(clusters), np.zeros((clusters, size))
    squares, gaps = np.zeros((clusters, size, size)), np.empty(size)
    for i in range(len(rows)):
        totals[labels[i]] += mass[i]
    for i in range(len(rows)):
        for j in range(size):
            means[labels[i], j] += rows[i, j] * mass[i] / totals[labels[i]]
    for i in range(len(rows)):
        for j in range(size):
            gaps[j] = rows[i, j] - means[labels[i], j]
            own, weighted = squares[labels[i], j], mass[i] * gaps[j]
            for m in range(j + 1):
                own[m] += weighted * gaps[m]
    return means, totals, np.zeros((clusters, size)), squares


@compiled
def _fit(table: Any, gaps: Gaps, labels: Array, worth: float, priors: Any, stopping: Any) -> Any:
    (start, places, mass, order), (shrinkage, table_prior, sizes) = table, priors
    weights, means, roots = gaussians_from(_labelled_sums(start, mass, labels), worth, shrinkage)
    clusters, tallies = len(weights), np.zeros((len(weights), len(table_prior) + 1))
    for i in range(len(labels)):
        for c in range(places.shape[1]):
            tallies[labels[i], places[i, c]] += mass[i]
    tables = tables_from(tallies, table_prior, sizes)

    groups, labels, previous = _in_groups(start, places, mass, order), labels.copy(), -np.inf
    is_active = np.ones((len(groups[0]), clusters), np.bool_)
    fewest, enough = stopping
    for step in range(_ITERATIONS if clusters > 1 or len(gaps.axes) else 0):
        if step in _FULL_LOOKS:
            is_active[:] = True
        fitted = weights, means, roots, tables
        densities, likeliest, sums, tallies = _expect(groups, gaps, fitted, is_active, True)
        weights, means, roots = gaussians_from(sums, worth, shrinkage)
        tables, likelihood = tables_from(tallies, table_prior, sizes), 0.0
        for place, i in enumerate(order):
            likelihood += mass[i] * densities[place]
            labels[i] = likeliest[place]
        if step + 1 >= fewest and likelihood - previous < enough:
            break
        previous = likelihood
    return weights, means, roots, tables, labels
