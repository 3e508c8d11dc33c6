"""The probability of a box under a weighted sum of normal distributions."""

import numpy as np
from scipy.special import ndtr, ndtri, owens_t
from scipy.stats import qmc

from svskde.numerics.types import Array

_POINTS = 2**17
_FARTHEST = 38.0


def box_chance(weights: Array, means: Array, covariances: Array, low: Array, high: Array) -> float:
    """Exact in one and two dimensions. In more, a fixed quasi-random sample estimates it."""
    deviations = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    low, high = (np.clip((end - means) / deviations, -_FARTHEST, _FARTHEST) for end in (low, high))
    # No side's chance can be less than the box's.
    sides = _between(low, high)
    ceilings = weights * sides.min(axis=1, initial=1.0)
    if means.shape[1] < 2 or not ceilings.any():
        return float(ceilings.sum())
    correlations = covariances / deviations[:, :, None] / deviations[:, None, :]
    if means.shape[1] == 2:
        corners = (high, high, 1), (low, high, -1), (high, low, -1), (low, low, 1)
        rho = correlations[:, 0, 1]
        chances = sum(sign * _both_below(a[:, 0], b[:, 1], rho) for a, b, sign in corners)
        return float(np.clip(weights * chances, 0, ceilings).sum())

    # Genz's method: each axis is drawn within its side, given those before. The narrowest lead.
    order = np.argsort(weights @ sides)
    leading = weights * sides[:, order[0]]
    ranked = np.argsort(sides.prod(axis=1) / np.maximum(sides[:, order[0]], 1e-300))
    cumulative = np.cumsum(leading[ranked])
    uniforms = qmc.Sobol(len(order), rng=0).random(_POINTS)
    chosen = ranked[np.searchsorted(cumulative, uniforms[:, 0] * cumulative[-1])]
    roots = np.linalg.cholesky(correlations[:, order][:, :, order])
    drawn, chances = np.zeros((_POINTS, len(order))), np.ones(_POINTS)
    for j, axis in enumerate(order):
        centres = np.einsum("nm,nm->n", roots[chosen, j, :j], drawn[:, :j])
        below, above = (
            ndtr((end[chosen, axis] - centres) / roots[chosen, j, j]) for end in (low, high)
        )
        chances *= above - below if j else 1.0
        levels = below + uniforms[:, (j + 1) % len(order)] * (above - below)
        drawn[:, j] = ndtri(np.clip(levels, 1e-300, 1 - 1e-16))
    return float(cumulative[-1] * chances.mean())


def _between(low: Array, high: Array) -> Array:
    """Taken in the lower tail, where the CDF keeps its digits."""
    return np.maximum(np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low)), 0)


def _both_below(h: Array, k: Array, rho: Array) -> Array:
    """The bivariate normal CDF, by Owen's T function."""
    h, k = np.where(h == 0, 1e-100, h), np.where(k == 0, 1e-100, k)
    root = np.sqrt(np.maximum(1 - rho**2, 1e-16))
    tails = owens_t(h, (k - rho * h) / (h * root)) + owens_t(k, (h - rho * k) / (k * root))
    return (ndtr(h) + ndtr(k)) / 2 - tails - (h * k < 0) / 2
