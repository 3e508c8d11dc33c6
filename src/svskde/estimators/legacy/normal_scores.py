"""The transform that format 2 gave to each measured column of a table with labels or gaps."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from svskde.blockkde.columns.margin import STRAY, slopes_at
from svskde.numerics.types import Array

_LEAST_LEVEL = 1e-12
# A value exactly on an end has no normal score. It is taken for one this far into the tail.
_END_LEVEL = 1e-4
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True, eq=False)
class NormalScores:
    """The CDF is `levels` at `edges`, and linear between them.

    A value's latent number is its normal score plus a shift, which is `shifts` at `scores`.
    The shifts make the model's own margin equal to this distribution.
    """

    edges: Array
    levels: Array
    scores: Array
    shifts: Array

    def _latent_at(self, levels: Array) -> Array:
        scores = ndtri(levels)
        return scores + np.interp(scores, self.scores, self.shifts)

    def latent_of(self, values: Array) -> Array:
        return self._latent_at(np.interp(values, self.edges, self.levels))

    def value_at(self, latents: Array) -> Array:
        levels = ndtr(latents - np.interp(latents, self.scores + self.shifts, self.shifts))
        return np.interp(levels, self.levels, self.edges)

    def point(self, values: Array) -> tuple[Array, Array]:
        """Latent numbers, and the log of the map's slope. Past the edges, that slope decays."""
        first, last = self.edges[0], self.edges[-1]
        levels = np.clip(np.interp(values, self.edges, self.levels), _LEAST_LEVEL, 1 - _LEAST_LEVEL)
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
        return self._latent_at(levels), log_slopes
