"""A smooth increasing map of the real line, held as a table of slopes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svskde.numerics.types import Array


@dataclass(frozen=True, eq=False)
class Warp:
    """The slope is linear between knots and constant beyond them, so the inverse is exact."""

    knots: Array
    slopes: Array

    def __post_init__(self) -> None:
        shaped = self.knots.ndim == 1 and self.knots.shape == self.slopes.shape
        is_finite = shaped and len(self.knots) and np.isfinite(self.knots + self.slopes).all()
        if not (is_finite and (np.diff(self.knots) > 0).all() and (self.slopes > 0).all()):
            raise ValueError("A warp needs ascending knots, each with a finite, positive slope.")

    @cached_property
    def _values(self) -> Array:
        rises = np.diff(self.knots) * (self.slopes[1:] + self.slopes[:-1]) / 2
        values = np.concatenate([[0.0], np.cumsum(rises)])
        return values - values[len(values) // 2]

    @cached_property
    def _bends(self) -> Array:
        return np.concatenate([[0.0], np.diff(self.slopes) / np.diff(self.knots), [0.0]])

    @cached_property
    def pieces(self) -> Array:
        """For each piece, from the one before the first knot: its knot, value, slope and bend."""
        left = np.maximum(np.arange(len(self.knots) + 1) - 1, 0)
        return np.column_stack(
            [self.knots[left], self._values[left], self.slopes[left], self._bends]
        )

    def forward(self, x: Array) -> tuple[Array, Array]:
        """The warped values, and the log of the slope at each."""
        piece = np.searchsorted(self.knots, x)
        left = np.maximum(piece - 1, 0)
        run = x - self.knots[left]
        slope = self.slopes[left] + self._bends[piece] * run
        return self._values[left] + run * (self.slopes[left] + slope) / 2, np.log(slope)

    def inverse(self, y: Array) -> Array:
        piece = np.searchsorted(self._values, y)
        left = np.maximum(piece - 1, 0)
        rise = y - self._values[left]
        slope = np.sqrt(np.maximum(self.slopes[left] ** 2 + 2 * self._bends[piece] * rise, 0))
        return self.knots[left] + 2 * rise / (self.slopes[left] + slope)


IDENTITY = Warp(np.zeros(1), np.ones(1))


def warp_rows(rows: Array, warps: tuple[Warp, ...]) -> tuple[Array, Array]:
    """Warp each column, if there are warps. Also returns the log Jacobian of each row's cells."""
    if not warps:
        return rows, np.zeros(len(rows))
    parts = [warp.forward(column) for warp, column in zip(warps, rows.T, strict=True)]
    warped, log_slopes = zip(*parts, strict=True)
    return np.column_stack(warped), np.nansum(log_slopes, axis=0)
