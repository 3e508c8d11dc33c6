"""Guessing where a column's values end, and deciding whether the data bear the guess out.

A limit that they bear out is firm: the density is moved inside it. Any other is soft. It only keeps
draws inside while next to nothing lies beyond it, so a condition can push past it.
"""

import numpy as np
from scipy import stats

from svskde.blockkde.columns.variable import INTEGER, Variable
from svskde.numerics.types import OPEN, Array

# A soft limit gives way where the density has more than this beyond it.
SMALL_SPILL = 0.005
# Seen this often, the least or the greatest value may be the end of the range.
_END_ROWS = 4
# Integers with at most this many values may be a rating scale, which ends where they do.
_SCALE_POINTS = 11
# A limit is firm if so many rows would be expected beyond it, or it gains this log likelihood.
_CLEAR = 3.0
_SHARE_TOPS, _ROUND_TOPS = (1.0, 100.0), (1.0, 10.0, 100.0)
# In S.D.s. Nothing spills over a limit that is further than this from every value.
_OUT_OF_REACH = 1.5


def natural_limits(distinct: Array) -> tuple[float, float]:
    """Zero for values of one sign, and 1 or 100 for what look like shares or percentages."""
    least, most = distinct[0], distinct[-1]
    if least < 0:
        return (-np.inf, 0.0) if most <= 0 else OPEN
    return 0.0, next((top for top in _SHARE_TOPS if top / 3 < most <= top), np.inf)


def observed_ends(
    distinct: Array, repeats: Array, kind: str, limits: tuple[float, float]
) -> tuple[float, float]:
    """Limits at a least or greatest value that recurs, such as a cap, or an age of 18."""
    is_scale = kind == INTEGER and np.ptp(distinct) < min(_SCALE_POINTS, repeats.sum() / 3)
    is_end = is_scale | (repeats[[0, -1]] >= _END_ROWS)
    low, high = np.where(is_end, distinct[[0, -1]], limits).tolist()
    return low, high


def tolerated_spills(
    variable: Variable, column: Array, smooth: Array, support: Array, worth: float
) -> Array:
    """For each limit, the share of the fitted density that may lie beyond it while it stays soft.

    `smooth` are the column's measured values with no heaps, and they lie within `support`.
    """
    spills, is_crowded = np.full(2, _CLEAR / worth), crowded_ends(smooth, support)
    for side, limit in enumerate(variable.recorded_limits):
        rows_at = np.sum(variable.on_grid(column) == limit)
        gap = np.abs(smooth - support[side]).min()
        # On a fine scale, even one row would hardly land on a round top by chance.
        fewest = 1 if variable.step < abs(limit) / 500 else _CLEAR
        has_spike = limit in variable.on_grid(variable.levels)
        is_certain = has_spike or (limit == 0 and rows_at and variable.step)
        if np.isfinite(variable.bounds[side]) or is_certain:
            spills[side] = 0.0
        elif gap > _OUT_OF_REACH * np.ptp(smooth) * np.std(smooth / np.ptp(smooth)):
            spills[side] = np.inf
        elif (
            limit in (0, *_SHARE_TOPS)
            and is_crowded[side]
            and _shapes(smooth, support, side, worth)
        ):
            spills[side] = 0.0
        elif limit == 0 or (side == 1 and limit in _ROUND_TOPS and rows_at >= fewest):
            spills[side] = min(spills[side], 0.8 * SMALL_SPILL)
    # Values that are shaped by a top of 1 or 100 are shares, so they also end at zero.
    if variable.recorded_limits[1] in _SHARE_TOPS and not spills[1] and variable.limits[0] == 0:
        spills[0] = 0.0
    return spills


def crowded_ends(values: Array, support: Array) -> Array:
    """Whether the values press against each limit."""
    ordered, depth = np.sort(values), min(max(4, len(values) // 50), len(values) - 1)
    gaps = np.array([ordered[0] - support[0], support[1] - ordered[-1]])
    return gaps / 2 <= [ordered[depth] - ordered[0], ordered[-1] - ordered[-1 - depth]]


def _shapes(values: Array, support: Array, side: int, worth: float) -> bool:
    """Whether a simple distribution that ends at this limit clearly beats one that does not."""
    reach = np.ptp(support) if np.isfinite(support).all() else np.ptp(values)
    near, far = (np.abs(values - support[k]) / reach + 1e-12 for k in (side, 1 - side))
    mean, variance = near.mean(), near.var()
    without, within = [stats.norm.logpdf(near, mean, np.sqrt(variance))], [_gamma_logs(near)]
    if np.isfinite(support).all():
        size = max(mean * (1 - mean) / variance - 1, 1e-3)
        without.append(_gamma_logs(far))
        within.append(stats.beta.logpdf(near.clip(max=1 - 1e-12), mean * size, (1 - mean) * size))
    return bool(worth * (np.mean(within, axis=1).max() - np.mean(without, axis=1).max()) > _CLEAR)


def _gamma_logs(distances: Array) -> Array:
    scale = distances.var() / distances.mean()
    return stats.gamma.logpdf(distances, distances.mean() / scale, scale=scale)
