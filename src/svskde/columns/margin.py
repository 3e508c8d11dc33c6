"""One column's distribution, and the increasing map from it to a latent number."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from svskde.numerics.types import Array

# The chance given to a value that the model would never draw, so that its score is finite.
STRAY = 1e-6
_LEAST_LEVEL = 1e-12
# A value exactly on an end has no normal score. It is taken for one this far into the tail.
_END_LEVEL = 1e-4
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Margin:
    """The CDF is `levels` at `edges`, and linear between them.

    A value's latent number is its normal score plus a shift, which is `shifts` at `scores`.
    The shifts make the model's own margin equal to this distribution.
    """

    edges: Array
    levels: Array
    scores: Array = field(default_factory=lambda: np.array([-1.0, 1.0]))
    shifts: Array = field(default_factory=lambda: np.zeros(2))

    def __post_init__(self) -> None:
        shaped = self.edges.shape == self.levels.shape and self.scores.shape == self.shifts.shape
        if not (shaped and (np.diff(self.edges) > 0).all() and (np.diff(self.levels) >= 0).all()):
            raise ValueError("A margin needs ascending edges, each with a level.")

    def cdf(self, values: Array) -> Array:
        return np.interp(values, self.edges, self.levels)

    def latent_at(self, levels: Array) -> Array:
        scores = ndtri(levels)
        return scores + np.interp(scores, self.scores, self.shifts)

    def latent_of(self, values: Array) -> Array:
        return self.latent_at(self.cdf(values))

    def level_at(self, latents: Array) -> Array:
        return ndtr(latents - np.interp(latents, self.scores + self.shifts, self.shifts))

    def value_at(self, latents: Array) -> Array:
        return np.interp(self.level_at(latents), self.levels, self.edges)

    def point(self, values: Array) -> tuple[Array, Array]:
        """Latent numbers, and the log of the map's slope. Past the edges, that slope decays."""
        first, last = self.edges[0], self.edges[-1]
        levels = np.clip(self.cdf(values), _LEAST_LEVEL, 1 - _LEAST_LEVEL)
        levels[values == first], levels[values == last] = _END_LEVEL, 1 - _END_LEVEL
        densities = np.maximum(slopes_at(self.edges, self.levels, values), 1e-300)
        # Halving first keeps the distance of any finite value finite.
        half_range = last / 2 - first / 2
        beyond = np.maximum(first / 2 - values / 2, values / 2 - last / 2).clip(0)
        stray = np.log(STRAY * half_range / 4) - 2 * np.log(half_range / 2 + beyond / 2)
        log_densities = np.where(beyond > 0, stray - math.log(4), np.log(densities))

        scores = ndtri(levels)
        is_shifted = (self.scores[0] < scores) & (scores < self.scores[-1])
        stretch = 1 + is_shifted * slopes_at(self.scores, self.shifts, scores)
        log_slopes = log_densities + scores**2 / 2 + _LOG_ROOT_2PI + np.log(stretch)
        return self.latent_at(levels), log_slopes


def slopes_at(knots: Array, heights: Array, places: Array) -> Array:
    """The slope of a broken line at each place. Outside, that of its nearest piece."""
    piece = np.clip(np.searchsorted(knots, places) - 1, 0, len(knots) - 2)
    return (heights[piece + 1] - heights[piece]) / (knots[piece + 1] - knots[piece])
