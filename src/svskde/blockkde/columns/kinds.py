"""Telling what kind of column this is: its levels, spikes, limits and precision."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from svskde.blockkde.columns.limits import natural_limits, observed_ends
from svskde.blockkde.columns.ties import is_constant
from svskde.blockkde.columns.variable import CATEGORY, CONTINUOUS, INTEGER, Variable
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
# Rounding is too fine to matter in a score if two rows agree less often than this.
_RARE_TIES = {INTEGER: 0.06, CONTINUOUS: 0.12}
# So many distinct values share a factor by chance less often than one over this.
_TELLING = 1000
_MOST_CODES = 100
_MOST_DECIMALS = 6
_LARGEST_INTEGER = 1e15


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
            factor = int(np.gcd.reduce(units.astype(np.int64)))
            is_telling = (len(np.unique(units)) - 1) * np.log(factor) > np.log(_TELLING)
            return (factor if is_telling else 1) / 10**decimals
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

    limits = declared.bounds or (natural_limits(distinct) if declared.infers_limits else OPEN)
    if declared.kind == CONTINUOUS:
        return Variable(limits=limits, bounds=bounds)
    step = rounding_step(distinct)
    spikes = _spikes(distinct, repeats, kind)
    if len(distinct) - len(spikes) < 2:
        return Variable(kind, distinct, False, bounds=bounds)
    if declared.bounds is None:
        limits = observed_ends(distinct, repeats, kind, limits)
    if kind == CONTINUOUS:
        # A limit that was itself recorded stands for all that rounds to it.
        is_recorded = np.array(limits) == distinct[[0, -1]]
        low, high = (limits + is_recorded * np.array([-step, step]) / 2).tolist()
        limits = low, high
    if kind == INTEGER:
        is_coarse = bool(values.std() <= 5 * step) or _are_often_tied(repeats, kind)
    else:
        is_coarse = step > 0 and _are_often_tied(repeats[~np.isin(distinct, spikes)], kind)
    return Variable(kind, spikes, limits=limits, bounds=bounds, step=step, is_coarse=is_coarse)


def _are_often_tied(repeats: Array, kind: str) -> bool:
    pairs = repeats.sum() * (repeats.sum() - 1)
    return bool(repeats @ (repeats - 1) >= _RARE_TIES[kind] * pairs)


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
    """Whether these numbers recur so often that next to none can be still unseen."""
    repeats = np.unique(values, return_counts=True)[1]
    is_complete = (
        len(repeats) <= min(_MOST_CODES, len(values) / 4)
        and (repeats == 1).sum() <= len(values) / 100
    )
    return variable.step > 0 and bool(is_complete)
