"""Boundary correction: moving the part of a density that spills over a limit back inside it.

Only values near the limit move, so the rest of the density stays exactly as it was fitted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from svskde.blockkde.columns.margin import STRAY, Margin, slopes_at
from svskde.numerics.types import OPEN, Array

# Distances from a limit, in S.D.s, out to where the widest guard has died away.
_DISTANCES = np.append(np.geomspace(1e-9, 1e-3, 200, endpoint=False), np.geomspace(1e-3, 400, 1200))
_PLACES, _AT_END = np.concatenate([-_DISTANCES[::-1], [0.0], _DISTANCES]), len(_DISTANCES)
# The log density is smooth enough to be interpolated between so many places.
_THINNING = 4
_NEAR = 1e-3
# The share of the column that moves: this many times what spills, within these two.
_ZONE_SPILLS, _LEAST_ZONE, _MOST_ZONE = 10, 0.02, 0.45
_LEVELS = np.unique([*np.geomspace(1e-6, 1, 400), *np.linspace(0.01, 1, 100)])


@dataclass(frozen=True, eq=False)
class BoundaryMap:
    """A value's latent number is itself plus a shift, which is `shifts` at `knots`.

    `ends` are the limits, and `insets` the values that stand for one exactly on them. `scale` is
    the column's S.D., and `stray` is about the chance that is left for values past the ends.
    """

    knots: Array
    shifts: Array
    ends: tuple[float, float]
    insets: tuple[float, float]
    scale: float
    stray: float = STRAY

    def latent_of(self, values: Array) -> Array:
        latents = values + np.interp(values, self.knots, self.shifts)
        return np.select(
            [values <= self.ends[0], values >= self.ends[1]], [-np.inf, np.inf], latents
        )

    def value_at(self, latents: Array) -> Array:
        return latents - np.interp(latents, self.knots + self.shifts, self.shifts)

    def point(self, values: Array) -> tuple[Array, Array]:
        """Latent numbers, and the log of the map's slope. Past the ends, that slope decays."""
        low, high = self.ends
        inside = np.where(
            values <= low, self.insets[0], np.where(values >= high, self.insets[1], values)
        )
        is_shifted = (self.knots[0] <= inside) & (inside <= self.knots[-1])
        log_slopes = np.log1p(is_shifted * slopes_at(self.knots, self.shifts, inside))
        beyond = np.maximum(low / 2 - values / 2, values / 2 - high / 2).clip(0)
        decay = math.log(self.stray) + 2 * (math.log(self.scale) - np.log(self.scale + beyond))
        return inside + np.interp(inside, self.knots, self.shifts), log_slopes + decay * (
            beyond > 0
        )


def fit_boundary_map(
    log_density: Callable[[Array], Array],
    ends: Array,
    tolerated: Array,
    cliff_margin: Callable[[int], Margin | None],
    scale: float,
    worth: float,
) -> BoundaryMap | None:
    """`log_density` is the kernels' margin. An end that is a cliff has a fit that knows of it.

    An end is left alone if less than its `tolerated` share spills over it.
    """
    knots, latents, kept, insets = [], [], list(OPEN), list(OPEN)
    for side in np.flatnonzero(np.isfinite(tolerated)).tolist():
        end, inwards = float(ends[side]), (1 - 2 * side) * scale
        logs = log_density(end + inwards * _PLACES[::_THINNING])
        densities = np.exp(np.interp(_PLACES, _PLACES[::_THINNING], logs)) * scale
        below = np.cumsum([0, *(np.diff(_PLACES) * (densities[1:] + densities[:-1]) / 2)])
        spill, wanted = below[_AT_END], None
        if spill < tolerated[side]:
            continue
        if margin := cliff_margin(side):
            wanted = np.abs(margin.cdf(end + inwards * _PLACES[_AT_END:]) - side)
            # Kernels that are already higher there have found a spike, and keep it.
            is_higher = np.interp(_NEAR, _PLACES[_AT_END:], wanted) / _NEAR > densities[_AT_END]
            wanted = wanted if is_higher else None
        values, own, levels = _side(below, wanted)
        kept[side], insets[side] = (
            end,
            end + inwards * float(np.interp(0.5 / worth, levels, values)),
        )
        knots.append(end + inwards * values)
        latents.append(end + inwards * own)
    if not knots:
        return None
    values, first = np.unique(np.concatenate(knots), return_index=True)
    shifts = np.concatenate(latents)[first] - values
    is_rising = np.append(
        True, np.diff(np.maximum.accumulate(values + shifts)) > 1e-9 * np.diff(values)
    )
    return BoundaryMap(
        values[is_rising], shifts[is_rising], (kept[0], kept[1]), (insets[0], insets[1]), scale
    )


def _side(below: Array, wanted: Array | None) -> tuple[Array, Array, Array]:
    """Distances from the end, their latent distances, and the probability up to each.

    `below` is the kernels' CDF at _PLACES. With no `wanted` CDF, the density keeps its shape.
    """
    inside, spill = below[_AT_END:], below[_AT_END]
    zone = min(3 * spill if wanted is None else max(_ZONE_SPILLS * spill, _LEAST_ZONE), _MOST_ZONE)
    if zone < 1e-12 or below[-1] <= zone:
        return np.array([0, 1e-6]), np.array([0, 1e-6]), np.array([0, 1.0])
    wanted = inside - spill if wanted is None else wanted
    # From the wanted CDF at the end to the kernels' own at the zone's edge, with no kink.
    progress = np.clip((inside - spill) / max(zone - spill, 1e-300), 0, 1)
    blended = wanted + progress**2 * (3 - 2 * progress) * (inside - wanted)
    levels = zone * _LEVELS
    values = np.interp(levels, np.maximum.accumulate(blended), _PLACES[_AT_END:])
    latents = np.interp(np.log(levels), np.log(below + 1e-300), _PLACES)
    values[0], latents[-1] = 0.0, values[-1]
    return values, latents, levels
