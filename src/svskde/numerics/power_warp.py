"""Fitting a smooth warp that corrects one variable's skew and tails."""

from functools import cache
from itertools import product

import numpy as np

from svskde.numerics.types import Array
from svskde.numerics.warp import Warp
from svskde.numerics.weights import quantiles

# Power warps are tabulated at x = centre + spread · sinh(u).
_U = np.linspace(-8.0, 8.0, 129)
# A power warp's log slope is −skew · u − tail · log cosh u. (1, 0) is a logarithm to the right,
# and (0, 1) is asinh.
_SKEWS = (0.0, 0.15, 0.3, 0.5, 0.75, 1.0, 1.3)
_TAILS = (0.0, 0.3, 0.6, 1.0)
_SPREADS = (0.3, 1.0, 3.0)
_CENTRE_LEVELS = np.array([0.5, 0.1, 0.9, 0.25, 0.75])
# Past the data, the slope keeps this share of what it is at their end.
_TAIL_SLOPE = 0.5
_FITTED_POINTS = 256


@cache
def _power_family() -> tuple[Array, Array, Array]:
    """Every shape's slopes, its values at the knots, and what it must gain to be chosen."""
    shapes = np.array(list(product(sorted({*_SKEWS, *(-s for s in _SKEWS)}, key=abs), _TAILS)))
    # A slope that grows without end would make tails far lighter than a Gaussian's.
    slopes = np.exp(np.minimum(-shapes @ np.array([_U, np.log(np.cosh(_U))]), 3.0))
    values = np.array([Warp(np.sinh(_U), row).forward(np.sinh(_U))[0] for row in slopes])
    return slopes, values, np.count_nonzero(shapes, axis=1).astype(float)


def power_warp(column: Array, mass: Array, worth: float) -> Warp:
    """The member of a family of smooth skew and tail corrections with the best likelihood."""
    slopes, values, penalties = _power_family()
    count = min(len(column), _FITTED_POINTS)
    found = quantiles(column, mass, np.concatenate([_CENTRE_LEVELS, np.linspace(0, 1, count)]))
    centres, points = found[:3], found[len(_CENTRE_LEVELS) :]
    scale = max((found[4] - found[3]) / 1.35, 1e-3 * points.std(), 1e-9)
    places = np.array(list(product(centres, scale * np.array(_SPREADS))))

    # Linear interpolation in the tables is close enough to choose by.
    u = np.arcsinh((points - places[:, :1]) / places[:, 1:])
    at = np.clip((u - _U[0]) / (_U[1] - _U[0]), 0, len(_U) - 1.001)
    left, share = at.astype(int), at % 1
    basis = np.zeros((*u.shape, len(_U)))
    np.put_along_axis(basis, left[..., None], 1 - share[..., None], axis=2)
    np.put_along_axis(basis, left[..., None] + 1, share[..., None], axis=2)
    deviations = (basis @ values.T).std(axis=1) * places[:, 1:] + 1e-300
    fits = basis.mean(axis=1) @ np.log(slopes).T - np.log(deviations)
    place, shape = np.unravel_index(np.argmax(fits * worth - penalties), fits.shape)
    knots = places[place, 0] + places[place, 1] * np.sinh(_U)
    # A slope that went on falling past the data would throw draws thousands of times too far.
    is_past = [knots < points[0], knots > points[-1]]
    floors = np.select(is_past, np.interp(points[[0, -1]], knots, slopes[shape]) * _TAIL_SLOPE)
    return Warp(knots, np.maximum(slopes[shape], floors) / deviations[place, shape])
