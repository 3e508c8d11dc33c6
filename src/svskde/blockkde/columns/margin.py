"""Fitting one column's distribution: a penalised spline for the log density of fine bins.

It lives within the bounds, so the density there is not pulled down as a kernel estimate's is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from svskde.numerics.types import Array
from svskde.numerics.weights import quantiles

# The chance given to a value that the model would never draw, so that its score is finite.
STRAY = 1e-6
_BINS = 400
_PILOT_LEVELS = np.array([0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98, 1])
# How far past the data an open end reaches, in asinh of robust standard scores.
_REACH = 0.9
_PENALTIES = np.geomspace(1e5, 1e-2, 11)
# The log likelihood that a degree of freedom must gain. AIC's is 1, and leaves wiggles.
_COST = 2.5


@dataclass(frozen=True, eq=False)
class Margin:
    """The CDF is `levels` at `edges`, and linear between them."""

    edges: Array
    levels: Array

    def cdf(self, values: Array) -> Array:
        return np.interp(values, self.edges, self.levels)


def slopes_at(knots: Array, heights: Array, places: Array) -> Array:
    """The slope of a broken line at each place. Outside, that of its nearest piece."""
    piece = np.clip(np.searchsorted(knots, places) - 1, 0, len(knots) - 2)
    return (heights[piece + 1] - heights[piece]) / (knots[piece + 1] - knots[piece])


def fit_margin(
    values: Array, counts: Array, support: tuple[float, float], step: float, holes: Array
) -> Margin:
    """`counts` are the values' weights, in rows. They lie on multiples of `step`, unless it is 0.

    The cells of the values in `holes` get no probability.
    """
    grid, places = _even_places(values, counts / counts.sum(), support, step)
    edges = np.interp(np.linspace(0, 1, _BINS + 1), places, grid)
    if step:
        cuts = np.concatenate([np.floor(edges / step), np.round(holes / step)]) + 0.5
        cuts = np.concatenate([cuts, np.round(holes / step) - 0.5, cuts[:1] - 1])
        edges = np.clip(cuts * step, *support)
    edges = np.unique(edges)
    widths = np.diff(edges) / np.ptp(edges)
    middles = edges[:-1] + np.diff(edges) / 2
    is_open = np.histogram(holes, edges)[0] == 0
    tallies = np.histogram(values, edges, weights=counts)[0]

    shares = np.zeros(len(widths))
    spline = _Spline(tallies[is_open], np.interp(middles[is_open], grid, places))
    offsets = [(np.log(widths) + base)[is_open] for base in _bases(middles, tallies, support[0])]
    offset = min(offsets, key=lambda own: spline.best(own, _PENALTIES[1:6:2])[1])
    fitted = spline.best(offset, _PENALTIES)[0]
    # With this floor, no value inside scores below one outside.
    shares[is_open] = fitted / fitted.sum() + STRAY * widths[is_open]
    levels = np.concatenate([[0.0], np.cumsum(shares)])
    return Margin(edges, levels / levels[-1])


def _even_places(
    values: Array, mass: Array, support: tuple[float, float], step: float
) -> tuple[Array, Array]:
    """Values, and their places from 0 to 1 on a scale that is finer where the data are dense."""
    pilot = quantiles(values, mass, _PILOT_LEVELS)
    centre = pilot[4]
    scale = max((pilot[5] - pilot[3]) / 1.35, (pilot[7] - pilot[1]) / 20, step)
    scale = scale or np.ptp(values) / 10
    reach = np.arcsinh((pilot[[0, -1]] - centre) / scale) + np.array([-_REACH, _REACH])
    ends = np.clip(centre + scale * np.sinh(reach), *support)
    first, last = np.arcsinh((ends - centre) / scale)
    even = np.linspace(first, last, _BINS)[1:-1]
    grid = np.unique(np.clip([*ends, *pilot, *(centre + scale * np.sinh(even))], *ends))
    stretched = np.arcsinh((grid - centre) / scale)
    distinct, first = np.unique(pilot, return_index=True)
    places = (stretched - stretched[0]) / np.ptp(stretched)
    places += np.interp(grid, distinct, _PILOT_LEVELS[first])
    return grid, (places - places[0]) / np.ptp(places)


def _bases(middles: Array, tallies: Array, low: float) -> list[Array]:
    """Log densities for the spline to correct: flat, normal and, above a limit, log-normal.

    The one that is chosen also shapes the tails, where the data say little.
    """

    def normal(points: Array) -> Array:
        gaps = (points - np.average(points, weights=tallies)) / np.ptp(points)
        variance = np.average(gaps**2, weights=tallies) + 1e-12
        return -np.minimum(gaps**2 / variance / 2, 40)

    bases = [np.zeros(len(middles)), normal(middles)]
    if np.isfinite(low) and middles[0] > low:
        logs = np.log(middles - low)
        bases.append(normal(logs) - logs + logs.mean())
    return bases


class _Spline:
    """A Poisson P-spline for the log of some tallies, at places from 0 to 1."""

    def __init__(self, tallies: Array, places: Array) -> None:
        pieces = int(min(12 + 3 * tallies.sum() ** (1 / 3), 100))
        self._tallies = tallies
        self._basis = BSpline.design_matrix(places, np.arange(-3, pieces + 4) / pieces, 3).toarray()
        bends = np.diff(np.eye(pieces + 3), 2, axis=0)
        self._roughness, self._ridge = bends.T @ bends, 1e-9 * np.eye(pieces + 3)

    def best(self, offsets: Array, penalties: Array) -> tuple[Array, float]:
        """The expected tallies under the penalty with the least loss, and that loss."""
        basis, tallies = self._basis, self._tallies
        weights = np.full(basis.shape[1], np.log(tallies.sum() / np.exp(offsets).sum()))
        found = []
        for penalty in penalties:
            for _ in range(25):
                expected = np.exp(np.minimum(basis @ weights + offsets, 50))
                information = (basis.T * expected) @ basis
                curvature = information + penalty * self._roughness + self._ridge
                slope = basis.T @ (tallies - expected) - penalty * self._roughness @ weights
                move = np.linalg.solve(curvature, slope)
                weights += move / max(1, np.abs(basis @ move).max() / 3)
                if move @ slope < 1e-3:
                    break
            freedom = np.trace(np.linalg.solve(curvature, information))
            misfit = expected.sum() - tallies @ np.log(expected + 1e-300)
            found.append((expected, float(misfit + _COST * freedom)))
        return min(found, key=lambda fit: fit[1])
