"""A Gaussian copula behind the levels, written as many clusters.

Within a free cluster a level is independent of all else, so a few clusters lose much of its links.
Here a level or a spike is an interval of its column's latent normal number. Those numbers and the
measurements share some traits, and each cluster is one value of the traits.
"""

from functools import partial

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import ndtr, ndtri
from scipy.stats import norm, qmc

from svskde.blockkde.fitting.em import Rows
from svskde.blockkde.fitting.gaps import filled
from svskde.blockkde.fitting.maximising import factor_loadings
from svskde.blockkde.fitting.scales import Fold
from svskde.blockkde.model.block import Layer
from svskde.numerics.types import Array

# The clusters for one trait, for two, and so on. Weaker traits than these are left out.
_COUNTS = (32, 128, 256, 512, 512, 512, 1024, 1024, 2048, 2048, 4096, 4096, 4096, 4096)
# The least share of a column's variance, and of each of its frequencies, that traits leave alone.
_LEAST_UNIQUE, _LEAST_FREQUENCY = 0.05, 0.002
# Many traits leave at least this much for each, so that their sparse clusters still overlap.
_UNIQUE_EACH = 0.01
# A column's chances are worked out for these means of its latent number, and interpolated.
_CENTRES = np.linspace(-4.5, 4.5, 61)


def trait_clusters(fold: Fold, gaussian: Layer, generator: np.random.Generator) -> Layer:
    """`gaussian` is one cluster for the same rows. It stands if no trait shows."""
    rows, size = fold.train, gaussian.means.shape[1]
    plain = np.setdiff1d(np.arange(size), fold.spiked_axes)
    latents = (filled(rows.latents, gaussian, None, None) - gaussian.means)[:, plain]
    of_plain, of_tabled = _loadings(latents, fold.tabled_values, rows)
    if not (dimensions := of_tabled.shape[1]):
        return gaussian
    count, most = _COUNTS[dimensions - 1], 1 - max(_LEAST_UNIQUE, _UNIQUE_EACH * dimensions)
    traits = ndtri(qmc.Sobol(dimensions, rng=generator).random(count).clip(1e-9))

    # In the Gaussian's whitened coordinates, the traits may explain all but a little.
    root = np.linalg.cholesky(gaussian.roots[0, plain] @ gaussian.roots[0, plain].T)
    axes, spreads, turn = np.linalg.svd(np.linalg.solve(root, of_plain), False)
    white = axes * spreads.clip(max=np.sqrt(most)) @ turn
    means, roots = np.tile(gaussian.means, (count, 1)), np.zeros((count, size, size))
    means[:, plain] += traits @ (root @ white).T
    roots[:, plain[:, None], plain] = root @ np.linalg.cholesky(
        np.eye(len(plain)) - white @ white.T
    )

    tables, frequencies = [], np.split(rows.frequencies, np.cumsum(rows.sizes)[:-1])
    for k, (slopes, axis) in enumerate(zip(of_tabled, fold.spiked_axes, strict=True)):
        slopes = slopes / max(np.sqrt(slopes @ slopes / most), 1)
        average = partial(_averages, fold.tabled_values[:, k], rows.mass, slopes, traits)
        table = average(rows.states[:, [k]] == np.arange(rows.sizes[k]))
        table += _LEAST_FREQUENCY * frequencies[k]
        tables.append(table / table.sum(axis=1, keepdims=True))
        if axis >= 0:
            # The cluster's own Gaussian counts a little, for where next to no row is measured.
            centre, variance = gaussian.means[0, axis], np.sum(gaussian.roots[0, axis] ** 2)
            gaps = rows.latents[:, axis] - centre
            sums = average(np.nan_to_num(np.c_[~np.isnan(gaps), gaps, gaps**2]))
            share, first, second = (sums + _LEAST_FREQUENCY * np.array([1, 0, variance])).T
            means[:, axis] += first / share
            rest = np.maximum(second / share - (first / share) ** 2, _LEAST_UNIQUE * variance)
            roots[:, axis, axis] = np.sqrt(rest)
    return Layer(np.full(count, 1 / count), means, roots, np.hstack(tables))


def _cuts(mass: Array) -> Array:
    """Where a standard normal is cut into intervals with these weights."""
    return ndtri((np.cumsum([0, *mass]) / max(mass.sum(), 1e-300)).clip(max=1))


def _normal_scores(values: Array, mass: Array) -> Array:
    """The mean of the latent numbers that each value stands for, and zero at a gap."""
    is_known, scores = ~np.isnan(values), np.zeros(len(values))
    group = np.unique(values[is_known], return_inverse=True)[1]
    cuts = _cuts(np.bincount(group, mass[is_known]))
    scores[is_known] = (-np.diff(norm.pdf(cuts)) / np.maximum(np.diff(ndtr(cuts)), 1e-12))[group]
    return scores


def _averages(values: Array, mass: Array, slopes: Array, traits: Array, features: Array) -> Array:
    """The mean of the rows' features at each value of the traits.

    In the order of one column's `values`, each row stands for an interval of its latent number.
    """
    order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
    below = ndtr((_cuts(mass[order]) - _CENTRES[:, None]) / np.sqrt(1 - slopes @ slopes))
    at_centres = make_interp_spline(_CENTRES, np.diff(below) @ features[order], 1)
    return at_centres((traits @ slopes).clip(_CENTRES[0], _CENTRES[-1]))


def _loadings(latents: Array, values: Array, rows: Rows) -> tuple[Array, Array]:
    """Of the measurements, and of the latent numbers behind `values`, with a column for each trait.

    They come from the covariance of each pair, in the rows where both are known.
    """
    scores = np.column_stack([_normal_scores(own, rows.mass) for own in values.T])
    points, size = np.hstack([latents, scores]), latents.shape[1]
    is_known = ~np.isnan(np.hstack([latents, values]))
    overlaps = np.maximum((is_known.T * rows.mass) @ is_known, 1 / rows.worth)
    covariance = (points.T * rows.mass) @ points / overlaps + 1e-6 * np.eye(points.shape[1])
    loadings = factor_loadings(covariance, rows.worth * float(np.median(overlaps)))
    loadings = loadings[:, loadings.any(axis=0)][:, ::-1][:, : len(_COUNTS)]
    # A score has only this share of its latent number's variance, and so of each loading.
    return loadings[:size], loadings[size:] / np.diag(covariance)[size:, None]
