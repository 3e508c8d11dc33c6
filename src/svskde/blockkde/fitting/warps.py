"""Fitting warps that turn one variable into smoothed normal scores."""

from functools import cache

import numpy as np
from scipy.special import ndtr

from svskde.numerics.types import Array
from svskde.numerics.warp import Warp
from svskde.numerics.weights import effective_size, quantiles

# Normal scores are tabulated at this many points, or about one for each window if that is more.
_SCORE_POINTS = 161


@cache
def _smoother(relative_window: float, count: int) -> Array:
    steps = np.arange(count) / count
    weights = np.exp(-0.5 * (np.subtract.outer(steps, steps) / relative_window) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def rank_warps(column: Array, mass: Array, first: Warp, windows: tuple[float, ...]) -> list[Warp]:
    """Warps to normal scores, which follow `first` where the data say nothing.

    The quantile function is smoothed along the normal scores, over each window (a share of
    their range). So the smoothing is narrow where data are dense, and wide where they are sparse.
    """
    reach = np.sqrt(2 * np.log(max(effective_size(mass), 3) / 2.5)) - 0.25
    order, warps = np.argsort(column, kind="stable"), []
    ordered, mass = first.forward(column[order])[0], mass[order]
    for window in windows:
        scores = np.linspace(-reach, reach, max(_SCORE_POINTS, round(0.9 / window)))
        levels = (ndtr(scores) - ndtr(-reach)) / (1 - 2 * ndtr(-reach))
        points = quantiles(ordered, mass, levels)
        smooth = _smoother(window, len(points) - 1) @ (np.diff(points) + 1e-6)
        middles = np.cumsum(smooth) - smooth / 2
        middles += np.median((points[1:] + points[:-1]) / 2 - middles)
        inner = first.inverse(middles)
        knots = np.unique(
            [*first.knots[(first.knots < inner[0]) | (first.knots > inner[-1])], *inner]
        )
        warped, log_slopes = first.forward(knots)
        stretch = np.interp(warped, middles, (scores[1] - scores[0]) / smooth)
        warps.append(Warp(knots, np.exp(log_slopes) * stretch))
    return warps
