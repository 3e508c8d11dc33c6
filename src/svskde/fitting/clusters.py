"""Gaussian clusters, fitted by EM.

The rows are sorted by their first cluster and taken 32 at a time. Most clusters then have no share
in most groups of rows, and are passed over until the next full look.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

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
    vectorised,
)
from svskde.numerics.types import Array

_ITERATIONS = 40
# EM stops when a step gains less than this in mean log likelihood.
# Past so many clusters and rows it stops sooner, since steps are dear and gain little.
_CONVERGED, _MANY_CLUSTERS, _MANY_ROWS = 1e-3, 16, 5000
# Added to each variance, as a share of it, so that no covariance is singular.
_RIDGE = 1e-8
# A cluster with less than this share of a group of rows is passed over there.
_NEGLIGIBLE = 1e-3
_FEW_CLUSTERS = 8
_FULL_LOOKS = (0, 4, 12, 24)


@dataclass(frozen=True)
class Shrinkage:
    """How covariances are steadied.

    The pooled covariance moves by `to_tree` towards that of its best tree model, and by
    `to_diagonal` towards its diagonal. Each cluster then gets `prior_rows` rows' worth of it.
    """

    to_tree: float = 0.0
    to_diagonal: float = 0.0
    prior_rows: float = 0.0


@dataclass(frozen=True, eq=False)
class Clusters:
    """The covariances are `roots` times their transposes. `labels` are the fitted rows'."""

    weights: Array
    means: Array
    roots: Array
    labels: Array

    def log_density(self, points: Array) -> Array:
        groups = _in_groups(
            np.ascontiguousarray(points), np.ones(len(points)), np.arange(len(points))
        )
        is_active = np.ones((len(groups), len(self.weights)), np.bool_)
        return _sweep(groups, (self.weights, self.means, self.roots), is_active, False)[0][
            : len(points)
        ]


@compiled
def _steadied(covariance: Array, to_tree: float, to_diagonal: float) -> Array:
    size = len(covariance)
    # Prim's algorithm grows Chow and Liu's tree. Covariances multiply along its paths.
    tree = np.zeros((size, size))
    joined = np.zeros(size, dtype=np.bool_)
    strength, parent = np.full(size, -1.0), np.zeros(size, dtype=np.int64)
    new = 0
    for _ in range(size):
        slope = covariance[new, parent[new]] / covariance[parent[new], parent[new]]
        for j in range(size):
            if joined[j]:
                tree[new, j] = tree[j, new] = slope * tree[parent[new], j]
        tree[new, new], joined[new], last = covariance[new, new], True, new
        for j in range(size):
            if not joined[j]:
                link = covariance[last, j] ** 2 / (covariance[last, last] * covariance[j, j])
                if link > strength[j]:
                    strength[j], parent[j] = link, last
                if joined[new] or strength[j] > strength[new]:
                    new = j
    for i in range(size):
        for j in range(size):
            blend = (1 - to_tree) * covariance[i, j] + to_tree * tree[i, j]
            tree[i, j] = blend * (1 + _RIDGE if i == j else 1 - to_diagonal)
    return tree


@compiled
def _in_groups(rows: Array, mass: Array, order: Array) -> Array:
    """Each group has LANES values of each column, and then of the mass. The last is padded."""
    count, size = rows.shape
    groups = aligned_zeros(-(-count // LANES) * LANES * (size + 1)).reshape(-1, size + 1, LANES)
    for place in range(len(groups) * LANES):
        i = order[min(place, count - 1)]
        for j in range(size):
            groups[place // LANES, j, place % LANES] = rows[i, j]
        groups[place // LANES, size, place % LANES] = mass[i] if place < count else 0.0
    return groups


@compiled
def _sweep(groups: Array, fitted: Any, is_active: Array, learn: bool) -> Any:
    """Each row's log density and likeliest cluster and, if `learn`, the sums about the means.

    Learning also clears `is_active` where a cluster has next to no share in a group.
    """
    weights, means, roots = fitted
    clusters, size = means.shape
    solvers, constants = -roots, np.log(weights) - 0.5 * size * math.log(2 * math.pi)
    for k in range(clusters):
        for j in range(size):
            constants[k] -= math.log(roots[k, j, j])
            solvers[k, j, j] = 1 / roots[k, j, j]
    densities, labels = np.empty(len(groups) * LANES), np.empty(len(groups) * LANES)
    totals, sums = np.zeros(clusters), np.zeros((clusters, size))
    squares = np.zeros((clusters, size, size))
    white, logs, spare = (
        aligned_zeros(size * LANES),
        aligned_zeros(clusters * LANES),
        aligned_zeros(LANES),
    )
    active = np.empty(clusters, np.int64)
    for g in range(len(groups)):
        base, used, peak, best = g * (size + 1) * LANES, 0, splat(-np.inf), splat(0.0)
        for k in range(clusters):
            active[used] = k
            used += is_active[g, k]
        for n in range(used):
            k, q = active[n], splat(0.0)
            for j in range(size):
                z = load(groups, base + j * LANES) - means[k, j]
                for m in range(j):
                    z = fma(load(white, m * LANES), solvers[k, j, m], z)
                z = z * solvers[k, j, j]
                store(white, j * LANES, z)
                q = fma(z, z, q)
            q = fma(q, -0.5, constants[k])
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

        inverse, mass = 1.0 / total, load(groups, base + size * LANES)
        for n in range(used if learn else 0):
            k, share = active[n], load(logs, n * LANES) * inverse
            if simd.largest(share) < _NEGLIGIBLE:
                is_active[g, k] = False
                continue
            share = share * mass
            totals[k] += simd.total(share)
            for j in range(size):
                gap = load(groups, base + j * LANES) - means[k, j]
                store(white, j * LANES, gap)
                gap = gap * share
                sums[k, j] += simd.total(gap)
                for m in range(j + 1):
                    squares[k, j, m] += simd.total(gap * load(white, m * LANES))
    return densities, labels, (means, totals, sums, squares)


@vectorised
def _labelled_sums(rows: Array, mass: Array, labels: Array) -> Any:
    """The sums that `_sweep` gives, for rows that each belong to one cluster."""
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
def _typical(scatters: Array, weights: Array, pooled: Array) -> Array:
    """The pooled scatter, in which no cluster counts for more than an average one of its weight.

    Otherwise one cluster of stray rows would widen all the small ones.
    """
    size = len(pooled)
    for _ in range(2):
        inverse = np.linalg.inv(pooled + _RIDGE * np.diag(np.diag(pooled)))
        pooled = 1e-12 * np.eye(size)
        for k in range(len(weights)):
            spread = 0.0
            for j in range(size):
                for m in range(j + 1):
                    spread += (2 - (m == j)) * inverse[j, m] * scatters[k, j, m]
            factor = 1 / max(1.0, spread / weights[k] / size)
            for j in range(size):
                for m in range(j + 1):
                    pooled[j, m] += factor * scatters[k, j, m]
                    pooled[m, j] = pooled[j, m]
    return pooled


@compiled
def _maximise(found: Any, rows: float, shrinkage: Any) -> Any:
    centres, totals, sums, scatters = found
    clusters, size = centres.shape
    weights, means, pooled = totals + 1e-12, centres.copy(), 1e-12 * np.eye(size)
    for k in range(clusters):
        for j in range(size):
            means[k, j] += sums[k, j] / weights[k]
            for m in range(j + 1):
                scatters[k, j, m] -= sums[k, j] * sums[k, m] / weights[k]
                pooled[j, m] += scatters[k, j, m]
                pooled[m, j] = pooled[j, m]
    if clusters > _FEW_CLUSTERS:
        pooled = _typical(scatters, weights, pooled)
    # Scatter about fitted means is too small by this factor.
    unbias = rows / max(rows - clusters, 1.0)
    target = _steadied(pooled * unbias, shrinkage[0], shrinkage[1])
    prior, roots = shrinkage[2] / rows, np.zeros((clusters, size, size))
    for k in range(clusters):
        own_part = weights[k] / (weights[k] + prior) if clusters > 1 else 0.0
        for j in range(size):
            for m in range(j + 1):
                scatter = scatters[k, j, m] * unbias / weights[k]
                rest = own_part * scatter + (1 - own_part) * target[j, m]
                for n in range(m):
                    rest -= roots[k, j, n] * roots[k, m, n]
                least = 1e-12 * target[j, j]
                roots[k, j, m] = math.sqrt(max(rest, least)) if m == j else rest / roots[k, m, m]
    return weights / weights.sum(), means, roots


@compiled
def _fit(
    rows: Array, mass: Array, labels: Array, order: Array, worth: float, shrinkage: Any
) -> Any:
    fitted = _maximise(_labelled_sums(rows, mass, labels), worth, shrinkage)
    groups, labels, previous = _in_groups(rows, mass, order), labels.copy(), -np.inf
    is_active = np.ones((len(groups), len(fitted[0])), np.bool_)
    enough = _CONVERGED * max(
        1.0, min(len(fitted[0]) / _MANY_CLUSTERS, len(rows) / _MANY_ROWS, 8.0)
    )
    for step in range(_ITERATIONS if len(fitted[0]) > 1 else 0):
        if step in _FULL_LOOKS:
            is_active[:] = True
        densities, likeliest, found = _sweep(groups, fitted, is_active, True)
        fitted, likelihood = _maximise(found, worth, shrinkage), 0.0
        for place, i in enumerate(order):
            likelihood += mass[i] * densities[place]
            labels[i] = likeliest[place]
        if step > 8 and likelihood - previous < enough:
            break
        previous = likelihood
    return fitted, labels


@compiled
def _seeded(columns: Array, mass: Array, draws: Array) -> Array:
    """k-means++ seeds, one for each draw, and a few of Lloyd's steps. Returns the labels."""
    size, count = columns.shape
    centres, labels = np.empty((len(draws), size)), np.zeros(count, dtype=np.int64)
    nearest, distance = np.ones(count), np.empty(count)
    for sweep in range(4):
        for k in range(len(draws)):
            if sweep == 0:
                chances = np.cumsum(mass * np.sqrt(nearest))
                seed = min(np.searchsorted(chances, draws[k] * chances[-1]), count - 1)
            distance[:] = 0.0
            for j in range(size):
                if sweep == 0:
                    centres[k, j] = columns[j, seed]
                for i in range(count):
                    distance[i] += (columns[j, i] - centres[k, j]) ** 2
            for i in range(count):
                if k == 0 or distance[i] < nearest[i]:
                    nearest[i], labels[i] = distance[i], k
        totals = np.full(len(draws), 1e-300)
        centres[:] = 0.0
        for i in range(count):
            totals[labels[i]] += mass[i]
        for i in range(count):
            for j in range(size):
                centres[labels[i], j] += columns[j, i] * mass[i] / totals[labels[i]]
    return labels


def seeded_labels(rows: Array, mass: Array, draws: Array) -> Array:
    """A start for as many clusters as there are uniform `draws`."""
    if len(draws) == 1:
        return np.zeros(len(rows), np.int64)
    return _seeded(np.ascontiguousarray(rows.T), mass, draws)


def split_labels(rows: Array, labels: Array, fewest: int, generator: np.random.Generator) -> Array:
    """A start for about twice the clusters: each with over `fewest` rows is cut at random."""
    directions = generator.standard_normal((labels.max() + 1, rows.shape[1]))
    heights, counts = np.einsum("nj,nj->n", rows, directions[labels]), np.bincount(labels)
    middles = np.bincount(labels, heights) / np.maximum(counts, 1)
    is_upper = (heights > middles[labels]) & (counts > fewest)[labels]
    return np.unique(2 * labels + is_upper, return_inverse=True)[1]


def fit_clusters(
    rows: Array, mass: Array, labels: Array, worth: float, shrinkage: Shrinkage
) -> Clusters:
    """EM from these labels, for rows that are worth this many independent ones."""
    amounts = float(shrinkage.to_tree), float(shrinkage.to_diagonal), float(shrinkage.prior_rows)
    order = np.argsort(labels.astype(np.int16), kind="stable")
    fitted, labels = _fit(np.ascontiguousarray(rows), mass, labels, order, float(worth), amounts)
    return Clusters(fitted[0], fitted[1], fitted[2], labels)
