"""EM's second step: each cluster's parameters from its expected sums, steadied by priors."""

import math
from typing import Any, NamedTuple

import numpy as np

from svskde.numerics.simd import compiled
from svskde.numerics.types import Array

# Added to each variance, as a share of it, so that no covariance is singular.
_RIDGE = 1e-8
_FEW_CLUSTERS = 8
_FACTOR_STEPS, _LEAST_UNIQUE = 4, 1e-4


class Shrinkage(NamedTuple):
    """How clusters are steadied.

    The pooled covariance moves by `to_tree` towards that of its best tree model, by `to_diagonal`
    towards its diagonal, and by `to_factors` towards its factor model. Each cluster then gets
    `prior_rows` rows' worth of it, and `table_rows` rows' worth of the overall frequencies.
    """

    to_tree: float = 0.0
    to_diagonal: float = 0.0
    to_factors: float = 0.0
    prior_rows: float = 0.0
    table_rows: float = 0.4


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
def factor_loadings(covariance: Array, rows: float) -> Array:
    """Factor analysis. A column is zero unless its factor stands out from chance."""
    size, variances = len(covariance), np.diag(covariance).copy()
    # Marchenko and Pastur's bound on the eigenvalues of pure noise.
    bound, unique, loadings = (1 + math.sqrt(size / rows)) ** 2, variances, 0 * covariance
    for _ in range(_FACTOR_STEPS):
        scales = np.sqrt(unique)
        values, vectors = np.linalg.eigh(covariance / np.outer(scales, scales))
        loadings = vectors * np.outer(scales, np.sqrt((values - 1) * (values > bound)))
        unique = np.maximum(variances - (loadings**2).sum(axis=1), _LEAST_UNIQUE * variances)
    return loadings


@compiled
def _factor_model(covariance: Array, rows: float) -> Array:
    loadings = factor_loadings(covariance, rows)
    model = loadings @ loadings.T
    for j in range(len(model)):
        model[j, j] = max(covariance[j, j], (1 + _LEAST_UNIQUE) * model[j, j])
    return model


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
def gaussians_from(found: Any, rows: float, shrinkage: Shrinkage) -> Any:
    """Weights, means and roots, for rows that are worth this many independent ones."""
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
    if clusters > _FEW_CLUSTERS and size:
        pooled = _typical(scatters, weights, pooled)
    # Scatter about fitted means is too small by this factor.
    unbias = rows / max(rows - clusters, 1.0)
    target = _steadied(pooled * unbias, shrinkage.to_tree, shrinkage.to_diagonal)
    if shrinkage.to_factors:
        target += shrinkage.to_factors * (_factor_model(target, rows) - target)
    prior, roots = shrinkage.prior_rows / rows, np.zeros((clusters, size, size))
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
def tables_from(tallies: Array, prior: Array, sizes: Array) -> Array:
    """Each cluster's tallies plus the prior, scaled to sum to one in each column."""
    tables = np.empty((len(tallies), len(prior)))
    for k in range(len(tallies)):
        first = 0
        for size in sizes:
            total = 0.0
            for place in range(first, first + size):
                total += tallies[k, place] + prior[place]
            for place in range(first, first + size):
                tables[k, place] = (tallies[k, place] + prior[place]) / total
            first += size
    return tables
