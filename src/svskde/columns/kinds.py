"""Telling what kind of column this is: its levels, spikes, limits and precision."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from svskde.columns.ties import is_constant
from svskde.columns.variable import CATEGORY, CONTINUOUS, INTEGER, Variable
from svskde.numerics.types import OPEN, Array

# A column with at most this many values, each seen a few times on average, has only levels.
_MOST_LEVELS, _ROWS_PER_LEVEL = 8, 3
# A spike holds this share and this many rows, and stands this far above its neighbours.
_SPIKE_SHARE, _SPIKE_ROWS, _SPIKE_HEIGHT = 0.02, 5, 4.0
_NEIGHBOURS, _SPIKE_CHANCE = 6, 3e-5
# More spikes than this are heaps on round numbers.
_MOST_SPIKES = 3
# An integer with this share is too wide a stretch of a latent number, and becomes a level.
_WIDE_SHARE = 0.2
# Integers are as good as continuous if two rows agree less often than this.
_RARE_TIES = 0.06
_MOST_CODES = 100
_MOST_DECIMALS = 6
_LARGEST_INTEGER = 1e15
# Seen this often, the least or the greatest value is taken for the end of the range.
_END_ROWS = 4
# Integers with at most this many values may be a rating scale, which ends where they do.
_SCALE_POINTS = 11


@dataclass(frozen=True)
class Declaration:
    """What the caller said of a column. None leaves the matter to its values."""

    kind: str | None = None
    bounds: tuple[float, float] | None = None
    infers_limits: bool = True


def are_whole(values: Array) -> bool:
    return bool((values == np.round(values)).all() and np.abs(values).max() < _LARGEST_INTEGER)


def rounding_step(values: Array) -> float:
    """The largest short decimal of which all values are multiples, or 0.

    >>> rounding_step(np.array([0.1, 2.35, 7.0, 0.2])), rounding_step(np.array([1 / 3, 1.0]))
    (0.01, 0.0)
    """
    largest = np.abs(values).max()
    is_narrow = largest < 1e38 and (values.astype(np.float32) == values).all()
    for decimals in range(_MOST_DECIMALS + 1):
        if not 0 < largest < _LARGEST_INTEGER / 10**decimals:
            break
        units = np.round(values * 10**decimals)
        slack = 1e-7 if is_narrow and decimals and largest * 10**decimals < 1e6 else 1e-15
        if np.allclose(units / 10**decimals, values, rtol=slack * (decimals > 0), atol=0):
            # A few values may share a factor by chance.
            is_telling = len(np.unique(units)) > _SCALE_POINTS
            return (int(np.gcd.reduce(units.astype(np.int64))) if is_telling else 1) / 10**decimals
    return 0.0


def sketch(values: Array, declared: Declaration) -> Variable:
    """A column's variable, before its heaps and transform. `values` holds no gaps."""
    distinct, repeats = np.unique(values, return_counts=True)
    bounds = declared.bounds or OPEN
    if is_constant(distinct):
        distinct, repeats = distinct[[repeats.argmax()]], repeats.sum(keepdims=True)
    is_few = len(distinct) <= max(min(_MOST_LEVELS, len(values) / _ROWS_PER_LEVEL), 1)
    natural = INTEGER if are_whole(distinct) else CATEGORY if is_few else CONTINUOUS
    kind = declared.kind or natural
    if kind == CATEGORY or len(distinct) == 1 or (is_few and kind == INTEGER):
        return Variable(kind, distinct, False, bounds=bounds)

    limits = declared.bounds or (_natural_limits(distinct) if declared.infers_limits else OPEN)
    if declared.kind == CONTINUOUS:
        return Variable(limits=limits, bounds=bounds)
    step = rounding_step(distinct)
    spikes = _spikes(distinct, repeats, kind)
    if len(distinct) - len(spikes) < 2:
        return Variable(kind, distinct, False, bounds=bounds)
    if declared.bounds is None:
        limits = _observed_ends(distinct, repeats, kind, limits)
    if kind == CONTINUOUS:
        # A limit that was itself recorded stands for all that rounds to it.
        is_recorded = np.array(limits) == distinct[[0, -1]]
        low, high = (limits + is_recorded * np.array([-step, step]) / 2).tolist()
        limits = low, high
    is_coarse = kind == INTEGER and _is_coarse(values, repeats, step)
    return Variable(kind, spikes, limits=limits, bounds=bounds, step=step, is_coarse=is_coarse)


def _is_coarse(values: Array, repeats: Array, step: float) -> bool:
    pairs = len(values) * (len(values) - 1)
    return bool(values.std() <= 5 * step or repeats @ (repeats - 1) >= _RARE_TIES * pairs)


def _observed_ends(
    distinct: Array, repeats: Array, kind: str, limits: tuple[float, float]
) -> tuple[float, float]:
    """Limits at a least or greatest value that recurs, such as a cap, or an age of 18."""
    is_scale = kind == INTEGER and np.ptp(distinct) < min(
        _SCALE_POINTS, repeats.sum() / _ROWS_PER_LEVEL
    )
    is_end = is_scale | (repeats[[0, -1]] >= _END_ROWS)
    low, high = np.where(is_end, distinct[[0, -1]], limits).tolist()
    return low, high


def _natural_limits(distinct: Array) -> tuple[float, float]:
    """Zero for values of one sign, and 1 or 100 for what look like shares or percentages."""
    least, most = distinct[0], distinct[-1]
    if least < 0:
        return (-np.inf, 0.0) if most <= 0 else OPEN
    return 0.0, next((top for top in (1.0, 100.0) if top / 3 < most <= top), np.inf)


def _spikes(distinct: Array, repeats: Array, kind: str) -> Array:
    shares = repeats / repeats.sum()
    found: list[int] = []
    for k in np.flatnonzero((shares >= _SPIKE_SHARE) & (repeats >= _SPIKE_ROWS)).tolist():
        first = np.clip(k - _NEIGHBOURS // 2, 0, max(len(distinct) - _NEIGHBOURS - 1, 0))
        around = np.delete(repeats[first : first + _NEIGHBOURS + 1], k - first)
        # Every value here was seen once, so only its further rows are evidence.
        chance = bdtrc(repeats[k] - 2, repeats[k] - 1 + (around - 1).sum(), 1 / (len(around) + 1))
        is_special = k in (0, len(distinct) - 1) or distinct[k] == 0
        floor = _SPIKE_HEIGHT * (around.mean() if is_special else 1.5 * around.max())
        if repeats[k] >= floor and chance < _SPIKE_CHANCE:
            found.append(k)
    if len(found) > _MOST_SPIKES:
        found = [k for k in found if k in (0, len(distinct) - 1) or shares[k] >= _WIDE_SHARE]
    if kind == INTEGER:
        found += np.flatnonzero((shares >= _WIDE_SHARE) & (repeats >= _SPIKE_ROWS)).tolist()
    return distinct[sorted(set(found))]


def may_be_codes(variable: Variable, values: Array) -> bool:
    """Whether these integers recur so often that next to none can be still unseen."""
    repeats = np.unique(values, return_counts=True)[1]
    is_complete = (
        len(repeats) <= min(_MOST_CODES, len(values) / 4)
        and (repeats == 1).sum() <= len(values) / 100
    )
    return variable.kind == INTEGER and variable.is_measured and bool(is_complete)
