"""PPDE at its plainest, as a guess at the paper's. A baseline; `ppde.py` has a stronger one.

The model is the fitted Gaussian times three ridges. Each is the ratio of two one-dimensional KDEs,
the data's over the model's, along the best of 50 random directions.
"""

import math
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import logsumexp, ndtri
from scipy.stats import qmc

from svskde.numerics.types import Array
from svskde.svs.whitening import fit_map

_RIDGES, _DIRECTIONS = 3, 50
_SEARCH_POINTS, _FINAL_POINTS = 2**12, 2**14
_NODES = np.linspace(-8, 8, 321)
_STEP = _NODES[1] - _NODES[0]
# Added to both densities, so that the ratio tends to one where neither has any points.
_FLOOR = 1e-4


def _cells(projections: Array) -> tuple[Array, Array]:
    """Each projection's node, with the columns' grids laid end to end, and its way to the next."""
    position = np.clip((projections - _NODES[0]) / _STEP, 0, len(_NODES) - 1.5)
    node = position.astype(np.intp)
    return node + len(_NODES) * np.arange(projections.shape[1]), position - node


def _kdes(projections: Array, mass: Array, bandwidth: float) -> Array:
    """Each column's KDE at the nodes, by linear binning."""
    node, way = _cells(projections)
    cells = len(_NODES) * projections.shape[1]
    upper = way * mass[:, None]
    binned = np.bincount(node.ravel(), (mass[:, None] - upper).ravel(), cells)
    binned += np.bincount(node.ravel() + 1, upper.ravel(), cells)
    return gaussian_filter1d(binned.reshape(-1, len(_NODES)), bandwidth / _STEP) / _STEP


def _heights(projections: Array, curves: Array) -> Array:
    """Curve k, which is given at the nodes, at each projection in column k."""
    node, way = _cells(projections)
    return (1 - way) * curves.ravel()[node] + way * curves.ravel()[node + 1]


class PlainPPDE:
    def __init__(self, random_state: int | None = None) -> None:
        self.random_state = random_state

    def fit(self, rows: Array) -> Self:
        generator, (count, size) = np.random.default_rng(self.random_state), rows.shape
        self.linear_ = fit_map(rows, "zca-cor")
        white, bandwidth = self.linear_.forward(rows), 1.06 * count**-0.2
        uniforms = qmc.Sobol(size, rng=generator).random(_FINAL_POINTS)
        normals = ndtri(np.clip(uniforms, 1e-12, 1 - 1e-12))
        # These points, reweighted by each ridge, stand for the model.
        model, weights = normals[:_SEARCH_POINTS], np.ones(_SEARCH_POINTS)
        self.directions_, self.curves_ = np.empty((size, _RIDGES)), np.empty((_RIDGES, len(_NODES)))
        for k in range(_RIDGES):
            directions = generator.standard_normal((size, _DIRECTIONS))
            directions /= np.linalg.norm(directions, axis=0)
            of_data = _kdes(white @ directions, np.full(count, 1 / count), bandwidth)
            of_model = _kdes(model @ directions, weights / weights.sum(), bandwidth)
            curves = np.log((of_data + _FLOOR) / (of_model + _FLOOR))
            best = _heights(white @ directions, curves).mean(axis=0).argmax()
            self.directions_[:, k], self.curves_[k] = directions[:, best], curves[best]
            weights *= np.exp(np.interp(model @ directions[:, best], _NODES, curves[best]))
        self._log_total = logsumexp(self._log_ridges(normals)) - math.log(len(normals))
        return self

    def _log_ridges(self, white: Array) -> Array:
        return _heights(white @ self.directions_, self.curves_).sum(axis=1)

    def score_samples(self, points: Array) -> Array:
        white = self.linear_.forward(points)
        gaussian = -0.5 * (white**2 + math.log(2 * math.pi)).sum(axis=1) + self.linear_.log_jacobian
        return gaussian + self._log_ridges(white) - self._log_total
