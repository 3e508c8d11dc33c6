"""A mixture whose components are each a Gaussian times tables, and its value given some cells."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from svskde.model.layers import MOST_EXACT_NUMBERS
from svskde.numerics.simd import compiled, vectorised
from svskde.numerics.types import Array

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
# A component this far below a row's likeliest, in logs, cannot change a sum.
_NEGLIGIBLE = 40.0


@dataclass(frozen=True, eq=False)
class Mixture:
    """Σ_k weights[k] · N(z; centres[k], covariances[s]) · Π tables[s, place], where s = shapes[k].

    A row of `tables` holds the probabilities of all states of all discrete columns. With no
    `shapes`, each component has a covariance and tables of its own.
    """

    weights: Array
    centres: Array
    covariances: Array
    tables: Array
    shapes: Array | None = None

    def __post_init__(self) -> None:
        (count, size), shapes = self.centres.shape, self.shape_of
        fits = self.weights.shape == shapes.shape == (count,) and self.tables.ndim == 2
        fits &= self.covariances.shape == (len(self.tables), size, size)
        if not (fits and shapes.min() >= 0 and shapes.max() < len(self.tables)):
            raise ValueError("A mixture's arrays do not match in shape.")

    @cached_property
    def shape_of(self) -> Array:
        return np.arange(len(self.weights)) if self.shapes is None else self.shapes

    @cached_property
    def log_tables(self) -> Array:
        return np.log(self.tables)

    @classmethod
    def joined(cls, mixtures: list["Mixture"], shares: list[float]) -> "Mixture":
        """The weighted sum of mixtures that have no `shapes`."""
        weights = [share * mixture.weights for share, mixture in zip(shares, mixtures, strict=True)]
        parts = ((mixture.centres, mixture.covariances, mixture.tables) for mixture in mixtures)
        return cls(np.concatenate(weights), *map(np.concatenate, zip(*parts, strict=True)))

    def shortened(self) -> "Mixture":
        """A large mixture with the digits of 32 bits, which more than halves its file."""
        if self.covariances.size + self.tables.size < MOST_EXACT_NUMBERS:
            return self
        # More than the rounding, so that no covariance becomes singular.
        size = self.centres.shape[1]
        covariances = self.covariances * (1 + 2e-7 * size * np.eye(size))
        arrays = (
            own.astype(np.float32).astype(np.float64)
            for own in (self.centres, covariances, self.tables)
        )
        return Mixture(self.weights, *arrays)

    def marginal(self, axes: list[int], places: Array) -> "Mixture":
        covariances = self.covariances[:, axes][:, :, axes]
        tables = self.tables[:, places]
        return Mixture(self.weights, self.centres[:, axes], covariances, tables, self.shapes)

    def chain(self, known: list[int], free: list[int]) -> "Chain":
        """Regressions of each known axis on those before it, and of the free on all known."""
        axes, seen = known + free, len(known)
        roots = np.linalg.cholesky(self.covariances[:, axes][:, :, axes])
        inverses = np.linalg.inv(roots[:, :seen, :seen])
        deviations = np.diagonal(roots, axis1=1, axis2=2)[:, :seen].copy()
        slopes = np.concatenate(
            [np.eye(seen) - deviations[:, :, None] * inverses, roots[:, seen:, :seen] @ inverses], 1
        )
        rest = roots[:, seen:, seen:]
        centres = np.ascontiguousarray(self.centres[:, axes])
        return Chain(self, centres, slopes, deviations, rest @ rest.transpose(0, 2, 1))


@dataclass(frozen=True, eq=False)
class Chain:
    """A mixture, made ready for rows that all know the same axes.

    A known axis is a point or an interval, and points must come first. An interval passes on the
    mean and variance that it has when cut to its ends. That is exact for the last interval's
    probability. For more, probabilities still sum to exactly one.
    """

    mixture: Mixture
    centres: Array
    slopes: Array
    deviations: Array
    residuals: Array

    def _arrays(self) -> tuple[Array, ...]:
        return self.centres, self.mixture.shape_of, self.slopes, self.deviations

    def weigh(self, low: Array, high: Array, places: Array) -> Array:
        """The log of each component's weight times its likelihood, for each row."""
        with np.errstate(divide="ignore"):
            log_weights = np.log(self.mixture.weights)
        rows = tuple(map(np.ascontiguousarray, (low, high, places)))
        log_tables = np.ascontiguousarray(self.mixture.log_tables)
        return _weigh(rows, self._arrays(), log_weights, log_tables, np.log(self.deviations))

    def moments(self, low: Array, high: Array, rows: Array, components: Array) -> Any:
        """The free axes' means and covariances, for these pairs of a row and a component."""
        ends = np.ascontiguousarray(low), np.ascontiguousarray(high)
        pairs = np.ascontiguousarray(rows), np.ascontiguousarray(components)
        return _moments(ends, pairs, self._arrays(), self.residuals)


@compiled
def cut_normal(low: float, high: float) -> tuple[float, float, float]:
    """The log probability of an interval of a standard normal, and its mean and variance there."""
    width, middle = high - low, (high + low) / 2
    if width * max(abs(middle), 1.0) < 0.25:
        square, bend = middle * middle, width * width / 24
        series = 1 + bend * (square - 1) + 0.3 * bend * bend * (square * (square - 6) + 3)
        log = math.log(width * series) - square / 2 - _LOG_ROOT_2PI
        return log, middle * (1 - 2 * bend), 2 * bend
    # In the upper tail, erfc keeps its digits.
    sign = -1.0 if middle < 0 else 1.0
    near, far = (-high, -low) if middle < 0 else (low, high)
    if near > 30:
        rate = near + 1 / near
        log = math.log(-math.expm1(-rate * width) / rate) - near * near / 2 - _LOG_ROOT_2PI
        return log, sign * (near + min(1 / rate, width / 2)), 0.0
    near, far = max(near, -38.0), min(far, 38.0)
    chance = (math.erfc(near / math.sqrt(2)) - math.erfc(far / math.sqrt(2))) / 2
    first = math.exp(-near * near / 2 - _LOG_ROOT_2PI) / chance
    second = math.exp(-far * far / 2 - _LOG_ROOT_2PI) / chance
    mean = first - second
    return math.log(chance), sign * mean, max(1 + near * first - far * second - mean * mean, 0.0)


@vectorised
def _follow(
    low: Array, high: Array, k: int, chain: Any, floor: float, gaps: Array, variances: Array
) -> float:
    """One row's log likelihood in component k, but for the points' S.D.s. Fills the last two."""
    centres, shapes, slopes, deviations = chain
    s, log = shapes[k], 0.0
    for j in range(len(low)):
        expected = 0.0
        for m in range(j):
            expected += slopes[s, j, m] * gaps[m]
        if low[j] == high[j]:
            gaps[j], variances[j] = low[j] - centres[k, j], 0.0
            log -= 0.5 * ((gaps[j] - expected) / deviations[s, j]) ** 2 + _LOG_ROOT_2PI
        else:
            variance = deviations[s, j] ** 2
            for m in range(j):
                variance += slopes[s, j, m] ** 2 * variances[m]
            spread, centre = math.sqrt(variance), centres[k, j] + expected
            chance, mean, rest = cut_normal((low[j] - centre) / spread, (high[j] - centre) / spread)
            gaps[j], variances[j] = expected + spread * mean, variance * rest
            log += chance
        if log < floor:
            return -np.inf
    return log


@compiled
def _weigh(rows: Any, chain: Any, log_weights: Array, log_tables: Array, log_sds: Array) -> Array:
    low, high, places = rows
    shapes, size = chain[1], low.shape[1]
    logs, gaps, variances = np.empty((len(low), len(shapes))), np.empty(size), np.empty(size)
    constants = np.empty(len(log_tables))
    for i in range(len(low)):
        for s in range(len(constants)):
            constants[s] = 0.0
            for place in places[i]:
                constants[s] += log_tables[s, place] if place >= 0 else 0.0
            for j in range(size):
                constants[s] -= log_sds[s, j] if low[i, j] == high[i, j] else 0.0
        own_low, own_high, peak = low[i], high[i], -np.inf
        for k in range(len(shapes)):
            start = log_weights[k] + constants[shapes[k]]
            floor = peak - _NEGLIGIBLE - start
            logs[i, k] = start + _follow(own_low, own_high, k, chain, floor, gaps, variances)
            peak = max(peak, logs[i, k])
    return logs


@compiled
def _moments(ends: Any, pairs: Any, chain: Any, residuals: Array) -> Any:
    (low, high), (rows, components) = ends, pairs
    centres, shapes, slopes, _ = chain
    seen, free = low.shape[1], residuals.shape[1]
    means, covariances = np.empty((len(rows), free)), np.empty((len(rows), free, free))
    gaps, variances = np.empty(seen), np.empty(seen)
    for n in range(len(rows)):
        k, s = components[n], shapes[components[n]]
        _follow(low[rows[n]], high[rows[n]], k, chain, -np.inf, gaps, variances)
        for a in range(free):
            means[n, a] = centres[k, seen + a]
            for m in range(seen):
                means[n, a] += slopes[s, seen + a, m] * gaps[m]
            for b in range(free):
                spread = residuals[s, a, b]
                for m in range(seen):
                    spread += slopes[s, seen + a, m] * slopes[s, seen + b, m] * variances[m]
                covariances[n, a, b] = spread
    return means, covariances
