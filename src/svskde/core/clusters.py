"""Gaussian clusters, and the kernels that take their shape from them.

Row i of a cluster with mean μ and covariance Σ gets the kernel N(μ + √(1 − h²)(x_i − μ), h²Σ).
That keeps the cluster's variance at every h, and at h = 1 it is the cluster's Gaussian.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from svskde.core.bandwidths import effective_size
from svskde.core.kernels import Kernels
from svskde.core.simd import (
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
from svskde.core.types import Array

_ITERATIONS = 40
# EM stops when a step gains less than this in mean log likelihood.
_CONVERGED = 1e-3
# Added to each variance, as a share of it, so that no covariance is singular.
_RIDGE = 1e-8
_NEGLIGIBLE = 1e-6
_TILE = 256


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
    weights: Array
    means: Array
    covariances: Array
    labels: Array

    def kernels(self, rows: Array, mass: Array, bandwidth: float) -> tuple[Kernels, ...]:
        """One set of kernels for each cluster, from the rows that the clusters were fitted to."""
        result = []
        for k, (weight, mean) in enumerate(zip(self.weights, self.means, strict=True)):
            if bandwidth == 1 or not (own := self.labels == k).any():
                result.append(Kernels(mean[None], np.array([weight]), self.covariances[k]))
                continue
            centres = mean + math.sqrt(1 - bandwidth**2) * (rows[own] - mean)
            shares = mass[own] * (weight / mass[own].sum())
            result.append(Kernels(centres, shares, bandwidth**2 * self.covariances[k]))
        return tuple(result)

    def log_density(self, points: Array) -> Array:
        """The Gaussian mixture itself: `kernels` at h = 1, in one compiled call."""
        columns = np.ascontiguousarray(points.T)
        return _expect(columns, self.weights, self.means, self.covariances)[1]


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
def _expect(columns: Array, weights: Array, means: Array, covariances: Array) -> Any:
    """Each cluster's share of each row (with padding after them), and each row's log density."""
    size, count = columns.shape
    clusters = len(weights)
    roots, constants = np.empty_like(covariances), np.empty(clusters)
    for k in range(clusters):
        root = np.linalg.cholesky(covariances[k])
        constants[k] = math.log(weights[k]) - 0.5 * size * math.log(2 * math.pi)
        for j in range(size):
            constants[k] -= math.log(root[j, j])
            for m in range(j):
                roots[k, j, m] = -root[j, m]
            roots[k, j, j] = 1 / root[j, j]
    shares, densities = np.empty((clusters, count + LANES)), np.empty(count)
    group, white = aligned_zeros(size * LANES), aligned_zeros(size * LANES)
    logs, spare = aligned_zeros(clusters * LANES), aligned_zeros(2 * LANES)
    for first in range(0, count, LANES):
        used = min(LANES, count - first)
        for j in range(size):
            for lane in range(used):
                group[j * LANES + lane] = columns[j, first + lane]
        peak = splat(-np.inf)
        for k in range(clusters):
            q = splat(0.0)
            for j in range(size):
                z = load(group, j * LANES) - means[k, j]
                for m in range(j):
                    z = fma(load(white, m * LANES), roots[k, j, m], z)
                z = z * roots[k, j, j]
                store(white, j * LANES, z)
                q = fma(z, z, q)
            q = fma(q, -0.5, constants[k])
            store(logs, k * LANES, q)
            peak = larger(q, peak)
        total = splat(0.0)
        for k in range(clusters):
            share = exp2((load(logs, k * LANES) - peak) * LOG2_E)
            store(logs, k * LANES, share)
            total = total + share
        store(spare, 0, peak)
        store(spare, LANES, total)
        for lane in range(used):
            densities[first + lane] = spare[lane] + math.log(spare[LANES + lane])
            spare[lane] = 1 / spare[LANES + lane]
        for k in range(clusters):
            store(shares, k * (count + LANES) + first, load(logs, k * LANES) * load(spare, 0))
    return shares, densities


@vectorised
def _maximise(columns: Array, mass: Array, shares: Array, rows: float, shrinkage: Any) -> Any:
    size, count = columns.shape
    clusters = len(shares)
    weights, means = np.empty(clusters), np.empty((clusters, size))
    scatters, pooled = np.zeros((clusters, size, size)), 1e-12 * np.eye(size)
    own, members, gaps = np.empty(count), np.empty(count, dtype=np.uintp), np.empty(size * _TILE)
    for k in range(clusters):
        # Most rows have next to no share in most clusters, and are skipped.
        used = 0
        for i in range(count):
            own[used], members[used] = shares[k, i] * mass[i], i
            used += shares[k, i] > _NEGLIGIBLE
        weights[k] = 1e-12
        for i in range(used):
            weights[k] += own[i]
        for j in range(size):
            moment = 0.0
            for i in range(used):
                moment += own[i] * columns[j, members[i]]
            means[k, j] = moment / weights[k]
        for i in range(used):
            own[i] = math.sqrt(own[i])
        for start in range(0, used, _TILE):
            tile = gaps[: size * min(_TILE, used - start)].reshape(size, -1)
            for j in range(size):
                for i in range(tile.shape[1]):
                    tile[j, i] = own[start + i] * (columns[j, members[start + i]] - means[k, j])
            for j in range(size):
                for m in range(j + 1):
                    moment = 0.0
                    for i in range(tile.shape[1]):
                        moment += tile[j, i] * tile[m, i]
                    scatters[k, j, m] += moment
                    scatters[k, m, j] = scatters[k, j, m]
        pooled += scatters[k]
    # Scatter about fitted means is too small by this factor.
    unbias = rows / max(rows - clusters, 1.0)
    target = _steadied(pooled * unbias, shrinkage[0], shrinkage[1])
    prior = shrinkage[2] / rows
    for k in range(clusters):
        own_part = weights[k] / (weights[k] + prior) if clusters > 1 else 0.0
        for j in range(size):
            for m in range(size):
                scatter = scatters[k, j, m] * unbias / weights[k]
                scatters[k, j, m] = own_part * scatter + (1 - own_part) * target[j, m]
    return weights / weights.sum(), means, scatters


@compiled
def _fit(columns: Array, mass: Array, shares: Array, rows: float, shrinkage: Any) -> Any:
    previous = -np.inf
    fitted = _maximise(columns, mass, shares, rows, shrinkage)
    for step in range(_ITERATIONS if len(shares) > 1 else 0):
        shares, densities = _expect(columns, *fitted)
        fitted = _maximise(columns, mass, shares, rows, shrinkage)
        likelihood = (mass * densities).sum()
        if step > 8 and likelihood - previous < _CONVERGED:
            break
        previous = likelihood
    return fitted, shares


@compiled
def _seeded(columns: Array, mass: Array, draws: Array) -> Array:
    """k-means++ seeds, one for each draw, and a few of Lloyd's steps. Returns hard shares."""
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
    shares = np.zeros((len(draws), count))
    for i in range(count):
        shares[labels[i], i] = 1.0
    return shares


def fit_clusters(rows: Array, mass: Array, draws: Array, shrinkage: Shrinkage) -> Clusters:
    """EM for as many clusters as there are uniform `draws`, which choose the starting points."""
    columns = np.ascontiguousarray(rows.T)
    amounts = float(shrinkage.to_tree), float(shrinkage.to_diagonal), float(shrinkage.prior_rows)
    shares = _seeded(columns, mass, draws) if len(draws) > 1 else np.ones((1, len(rows)))
    (weights, means, covariances), shares = _fit(
        columns, mass, shares, effective_size(mass), amounts
    )
    return Clusters(weights, means, covariances, shares[:, : len(rows)].argmax(axis=0))
