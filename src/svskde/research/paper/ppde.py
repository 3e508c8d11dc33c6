"""Projection pursuit density estimation (Friedman, Stuetzle and Schroeder, 1984). A baseline.

The model is the fitted Gaussian times ridge functions exp(g(θ·z)) of the whitened data z. For a
given θ, the g with the best likelihood is the log ratio of the data's projected density to the
model's. Here g is a penalised spline, and θ and g climb that likelihood together. The model's
side of it is a quasi-random sample.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, ndtri
from scipy.stats import qmc

from svskde.numerics.simd import vectorised
from svskde.numerics.types import Array
from svskde.svs.whitening import fit_map

# g is a sum of quadratic B-splines, and zero beyond them.
_SPLINES, _SPACING = 17, 0.5
_FOLDS = 5
_PENALTIES = (1.0, 8.0)
# The penalties are compared on this many ridges.
_TRIAL_RIDGES = 3
_SEARCH_POINTS, _POOL_POINTS, _FINAL_POINTS = 2**11, 2**15, 2**16
_RANDOM_STARTS, _CLIMBS = 30, 3
_BENDS = np.diff(np.eye(_SPLINES + 4), 2, axis=0)[:, 2:-2]
_ROUGHNESS = _BENDS.T @ _BENDS + 0.1 * np.eye(_SPLINES)


@vectorised
def _spline(projections: Array, heights: Array) -> Any:
    """g and its slope at each point, with the point's first spline and its place in the cell."""
    padded = np.zeros(_SPLINES + 6)
    # Loops, here and below: assigning to a slice takes Numba seconds to compile.
    for k in range(_SPLINES):
        padded[k + 3] = heights[k]
    values, slopes = np.empty(len(projections)), np.empty(len(projections))
    cells, places = np.empty(len(projections), dtype=np.int64), np.empty(len(projections))
    for i, x in enumerate(projections):
        position = min(max(x / _SPACING + (_SPLINES + 4) / 2, 0.0), _SPLINES + 3.5)
        k = int(position)
        t, a, b, c = position - k, padded[k], padded[k + 1], padded[k + 2]
        values[i] = (a + b) / 2 + t * (b - a) + t * t * (a - 2 * b + c) / 2
        slopes[i] = (b - a + t * (a - 2 * b + c)) / _SPACING
        cells[i], places[i] = k, t
    return values, slopes, cells, places


@vectorised
def _loss(parameters: Array, points: Array, count: int, penalty: float) -> Any:
    """Minus the penalised gain in mean log likelihood, and its gradient.

    `points` is (d, count + m): the data, then a sample from the model.
    """
    size = len(points)
    length = math.sqrt((parameters[:size] ** 2).sum())
    direction, heights = parameters[:size] / length, parameters[size:]
    values, slopes, cells, places = _spline(direction @ points, heights)
    pull = np.full(len(values), -1.0 / count)
    for i in range(count, len(values)):
        pull[i] = math.exp(values[i]) / (len(values) - count)
    total = pull[count:].sum()
    for i in range(count, len(values)):
        pull[i] /= total
    by_height = np.zeros(_SPLINES + 6)
    for i, t in enumerate(places):
        by_height[cells[i]] += pull[i] * (1 - t) ** 2 / 2
        by_height[cells[i] + 1] += pull[i] * (0.5 + t - t * t)
        by_height[cells[i] + 2] += pull[i] * t * t / 2
    by_direction = points @ (pull * slopes)
    bends = penalty / count * (_ROUGHNESS @ heights)
    gradient = np.empty(len(parameters))
    along = by_direction @ direction
    for j in range(size):
        gradient[j] = (by_direction[j] - direction[j] * along) / length
    for k in range(_SPLINES):
        gradient[size + k] = by_height[k + 3] + bends[k]
    return math.log(total) - values[:count].mean() + heights @ bends / 2, gradient


@dataclass(frozen=True, eq=False)
class Ridge:
    direction: Array
    heights: Array

    def __call__(self, white: Array) -> Array:
        return _spline(white @ self.direction, self.heights)[0]


class _Pursuit:
    """One growing model, on whitened rows. `normals`, reweighted, stand for the model."""

    def __init__(self, white: Array, normals: Array, penalty: float, generator: Any) -> None:
        self._white, self._normals, self._penalty = white, normals, penalty
        self._generator = generator
        self._weights = np.full(len(normals), 1 / len(normals))

    def _model_sample(self) -> Array:
        """Systematic resampling, from as short a run of the Sobol points as needs no repeats."""
        blocks = self._weights.reshape(-1, _SEARCH_POINTS)
        enough = np.cumsum(blocks.sum(axis=1)) >= _SEARCH_POINTS * self._weights.max() * (1 - 1e-9)
        cumulative = np.cumsum(blocks[: np.argmax(enough) + 1] if enough.any() else blocks)
        levels = (np.arange(_SEARCH_POINTS) + 0.5) / _SEARCH_POINTS * cumulative[-1]
        return self._normals[np.searchsorted(cumulative, levels)]

    def _starts(self) -> Array:
        """The axes, random directions, and directions of extreme kurtosis."""
        white = self._white
        random = self._generator.standard_normal((_RANDOM_STARTS, white.shape[1]))
        scatter = (white.T * (white**2).sum(axis=1)) @ white
        starts = np.vstack([np.eye(white.shape[1]), np.linalg.eigh(scatter)[1].T, random])
        return starts / np.linalg.norm(starts, axis=1, keepdims=True)

    def grow(self) -> tuple[Ridge, float]:
        """Add the best ridge. Returns it, and the log of the factor that renormalises."""
        points = np.ascontiguousarray(np.vstack([self._white, self._model_sample()]).T)
        fixed = points, len(self._white), self._penalty
        starts = [np.concatenate([start, np.zeros(_SPLINES)]) for start in self._starts()]
        # At g = 0, the gradient in the heights measures how far data and model differ along θ.
        starts.sort(key=lambda start: -np.linalg.norm(_loss(start, *fixed)[1]))
        options = {"maxiter": 60, "ftol": 1e-5}
        climbs = [
            minimize(_loss, start, fixed, "L-BFGS-B", jac=True, options=options)
            for start in starts[:_CLIMBS]
        ]
        best = min(climbs, key=lambda climb: climb.fun).x
        ridge = Ridge(best[:-_SPLINES] / np.linalg.norm(best[:-_SPLINES]), best[-_SPLINES:])
        self._weights *= np.exp(ridge(self._normals))
        total = self._weights.sum()
        self._weights /= total
        return ridge, math.log(total)


def _held_out_gains(
    rows: Array, folds: Array, normals: Array, penalty: float, generator: Any
) -> Iterator[float]:
    """What each further ridge adds to the held-out log likelihood, for as long as it adds."""
    runs = []
    for k in range(_FOLDS):
        white = fit_map(rows[folds != k], "zca-cor").forward(rows)
        runs.append((_Pursuit(white[folds != k], normals, penalty, generator), white[folds == k]))
    while True:
        grown = [(*pursuit.grow(), held_out) for pursuit, held_out in runs]
        gain = sum((ridge(held_out) - log_total).sum() for ridge, log_total, held_out in grown)
        if gain <= 0:
            return
        yield gain


class PPDE:
    """Cross-validation picks the smoothness, and stops when held-out likelihood stops rising."""

    def __init__(self, max_ridges: int = 50, random_state: int | None = None) -> None:
        self.max_ridges = max_ridges
        self.random_state = random_state

    def fit(self, rows: Array) -> Self:
        generator = np.random.default_rng(self.random_state)
        self.linear_ = fit_map(rows, "zca-cor")
        uniforms = qmc.Sobol(rows.shape[1], rng=generator).random(_FINAL_POINTS)
        normals = ndtri(np.clip(uniforms, 1e-12, 1 - 1e-12))
        folds = generator.permutation(len(rows)) % _FOLDS
        pool = normals[:_POOL_POINTS]
        gains = {
            penalty: islice(_held_out_gains(rows, folds, pool, penalty, generator), self.max_ridges)
            for penalty in _PENALTIES
        }
        first = {penalty: list(islice(gains[penalty], _TRIAL_RIDGES)) for penalty in _PENALTIES}
        penalty = max(_PENALTIES, key=lambda penalty: sum(first[penalty]))
        count = len([*first[penalty], *gains[penalty]])
        pursuit = _Pursuit(self.linear_.forward(rows), pool, penalty, generator)
        self.ridges_ = [pursuit.grow()[0] for _ in range(count)]
        self._log_total = logsumexp(self._log_ridges(normals)) - math.log(len(normals))
        return self

    def _log_ridges(self, white: Array) -> Array:
        return sum((ridge(white) for ridge in self.ridges_), np.zeros(len(white)))

    def score_samples(self, points: Array) -> Array:
        white = self.linear_.forward(points)
        gaussian = -0.5 * (white**2 + math.log(2 * math.pi)).sum(axis=1) + self.linear_.log_jacobian
        return gaussian + self._log_ridges(white) - self._log_total
