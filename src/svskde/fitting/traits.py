"""A Gaussian factor model behind the levels, as survey items have, written as many clusters.

Free tables need too many parameters to follow a few shared traits through many columns. Here each
column of levels is a normal number, cut at thresholds, and each cluster is one value of the traits.
"""

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import norm, qmc

from svskde.fitting.em import Rows
from svskde.fitting.gaps import filled
from svskde.fitting.maximising import factor_loadings
from svskde.model.block import Layer
from svskde.numerics.types import Array

# The clusters for one trait, for two, and so on. Weaker traits than these are left out.
_COUNTS = (32, 128, 256, 512, 512, 512)
# The least share of a column's variance, and of each of its frequencies, that traits leave alone.
_LEAST_UNIQUE, _LEAST_FREQUENCY = 0.05, 0.002


def trait_clusters(rows: Rows, gaussian: Layer, generator: np.random.Generator) -> Layer:
    """`gaussian` is one cluster for the same rows. It stands if no trait shows."""
    frequencies = np.split(rows.frequencies, np.cumsum(rows.sizes)[:-1])
    cuts = [ndtri(np.cumsum([0, *own]).clip(max=1)) for own in frequencies]
    # A level's score is the mean of the normal numbers between its thresholds.
    scores = np.concatenate([-np.diff(norm.pdf(own)) for own in cuts]) / rows.frequencies
    kept = np.array(
        [own.sum() for own in np.split(scores**2 * rows.frequencies, np.cumsum(rows.sizes)[:-1])]
    )
    latents = filled(rows.latents, gaussian, None, None) - gaussian.means
    points = np.hstack([latents, np.append(scores, 0)[rows.places]])
    is_known = np.hstack([np.ones(latents.shape, bool), rows.places >= 0])
    loadings = _loadings(points, is_known, rows)
    if not loadings.size:
        return gaussian

    count, size = _COUNTS[loadings.shape[1] - 1], latents.shape[1]
    traits = ndtri(qmc.Sobol(loadings.shape[1], rng=generator).random(count).clip(1e-9))
    tables = [
        _table(traits, own / share, *parts)
        for own, share, *parts in zip(loadings[size:], kept, cuts, frequencies, strict=True)
    ]
    # In the Gaussian's whitened coordinates, the traits may explain all but a little.
    root = gaussian.roots[0]
    axes, spreads, turn = np.linalg.svd(np.linalg.solve(root, loadings[:size]), False)
    white = axes * spreads.clip(max=np.sqrt(1 - _LEAST_UNIQUE)) @ turn
    rest = root @ np.linalg.cholesky(np.eye(size) - white @ white.T)
    means = gaussian.means + traits @ (root @ white).T
    return Layer(np.full(count, 1 / count), means, np.tile(rest, (count, 1, 1)), np.hstack(tables))


def _loadings(points: Array, is_known: Array, rows: Rows) -> Array:
    """A column for each trait, from the covariance of each pair where both are known."""
    overlaps = np.maximum((is_known.T * rows.mass) @ is_known, 1 / rows.worth)
    covariance = (points.T * rows.mass) @ points / overlaps + 1e-6 * np.eye(points.shape[1])
    loadings = factor_loadings(covariance, rows.worth * float(np.median(overlaps)))
    return loadings[:, loadings.any(axis=0)][:, -len(_COUNTS) :]


def _table(traits: Array, slopes: Array, cuts: Array, frequencies: Array) -> Array:
    """The probability of each level, at each value of the traits."""
    slopes = slopes / max(np.sqrt(slopes @ slopes / (1 - _LEAST_UNIQUE)), 1)
    below = ndtr((cuts - (traits @ slopes)[:, None]) / np.sqrt(1 - slopes @ slopes))
    table = np.diff(below) + _LEAST_FREQUENCY * frequencies
    return table / table.sum(axis=1, keepdims=True)
