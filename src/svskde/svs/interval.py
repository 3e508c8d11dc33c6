"""A confidence interval for the density at a point, from the paper's Theorems 2 and 4.

By Theorem 2, the squared relative errors of the blocks' KDEs add up, and each is R(K) / (N h f).
By Theorem 4 the error is about normal. We work with logs, so that both ends stay positive.
"""

import math

import numpy as np
from scipy.special import ndtri

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array
from svskde.svs.density import SvsDensity


def log_interval(
    density: SvsDensity, points: Array, level: float, inflation: float, threads: int
) -> Array:
    """The logs of both ends, in a row for each point. Related rows inflate every variance."""
    logs = density.log_density(points, threads)
    is_near, quantile = np.isfinite(logs), ndtri((1 + level) / 2)
    scaled, centres = (
        own / density.widths for own in (density.mapped(points[is_near])[0], density.rows)
    )
    squared_reach, shift = np.zeros((2, len(scaled)))
    for block in density.block_columns:
        variance = _log_variance(scaled[:, block], centres[:, block], density.mass, threads)
        variance += math.log(inflation)
        squared_reach += _log_reach(variance, quantile) ** 2
        # The log of an estimate is too low by half its relative variance, and many such add up.
        shift += np.exp(np.minimum(variance, 0)) / 2 if len(density.block_columns) > 1 else 0
    ends, reach = np.column_stack([logs, logs]), np.sqrt(squared_reach)
    ends[is_near] += np.column_stack([np.minimum(shift - reach, 0), shift + reach])
    return ends


def _log_variance(points: Array, centres: Array, mass: Array, threads: int) -> Array:
    """The log of one KDE's variance over its square. Its kernels have unit width.

    The theorem's term stands for the mean squared kernel. At a peak the rows' own is larger.
    """
    heights, squares = log_kernel_sums(points, centres, mass, threads=threads), mass @ mass
    roughness = -points.shape[1] / 2 * math.log(4 * math.pi)
    narrow = log_kernel_sums(2**0.5 * points, 2**0.5 * centres, mass**2 / squares, threads=threads)
    observed = narrow + points.shape[1] / 2 * math.log(2)
    ratios = np.maximum(roughness + np.maximum(heights, observed) - 2 * heights, 1e-9)
    # The squared mean comes off. It vanishes in the limit, so the theorem leaves it out.
    return ratios + np.log(-np.expm1(-ratios)) + math.log(squares)


def _log_reach(log_variance: Array, quantile: float) -> Array:
    """How far the log of the truth may lie from that of the estimate: 2 asinh(z · s / 2).

    As in Wilson's interval, each end is judged by the variance that it would have itself. That
    keeps the upper end honest where few rows are near.
    """
    logs = log_variance / 2 + math.log(quantile / 2)
    return 2 * np.logaddexp(logs, np.logaddexp(2 * logs, 0) / 2)
