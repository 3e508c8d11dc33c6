"""Checks on what a caller asks of a fitted density."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from svskde.columns.coding import Coding
from svskde.columns.declarations import ends
from svskde.columns.schema import Schema
from svskde.columns.variable import Variable
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

# A condition is far if it lies outside the data by this share of their range.
_FAR = 0.25


@dataclass(frozen=True)
class Side:
    """From `low` to `high` inclusive, and if there are `values`, only those."""

    low: float = -math.inf
    high: float = math.inf
    values: tuple[float, ...] | None = None

    def holds(self, values: Array) -> Array:
        is_within = (self.low <= values) & (values <= self.high)
        return is_within if self.values is None else is_within & np.isin(values, self.values)


def _number(value: Any, label: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"Column {label!r} holds numbers, and {value!r} is not one.") from None


def _place(value: Any, variable: Variable, coding: Coding, label: Any) -> float:
    place = coding.place_of(value)
    if place not in variable.levels:
        known = listed(coding.labels[int(k)] for k in variable.levels)
        raise ValueError(f"Column {label!r} has no label {value!r} in the data. It has {known}.")
    return place


def condition(value: Any, variable: Variable, coding: Coding, label: Any) -> float:
    """The number for a value to condition on, which must be a label that the column has."""
    if coding.labels:
        return _place(value, variable, coding, label)
    number = _number(value, label)
    point = np.array([number])
    if not variable.is_measured and np.isfinite(number) and variable.states_of(point)[0] < 0:
        nearest = float(variable.nearest_allowed(point)[0])
        warnings.warn(
            f"The condition lies outside the data: {label!r} is never {number:g} there. The "
            f"nearest value that it takes, {nearest:g}, is used.",
            stacklevel=5,
        )
        return nearest
    return number


def side(value: Any, variable: Variable, coding: Coding, label: Any) -> Side:
    """A range or a value for a column of numbers. For labels, one or several."""
    is_several = isinstance(value, tuple | list | set | frozenset | np.ndarray)
    if coding.labels:
        return Side(values=tuple(map(coding.place_of, value if is_several else [value])))
    if is_several:
        if isinstance(value, set | frozenset):
            raise ValueError(f"Column {label!r} holds numbers, so give a value or (low, high).")
        return Side(*ends(value, f"The range of {label!r}"))
    number = _number(value, label)
    if np.isnan(number):
        raise ValueError(f"The value of {label!r} must be a number, not NaN.")
    state = variable.states_of(np.array([number]))[0]
    if 0 <= state < len(variable.levels):
        number = variable.levels[state]
    return Side(number, number)


def levels(value: Any) -> Array:
    try:
        found = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        found = np.array(np.nan)
    if found.ndim > 1 or not found.size or not ((found >= 0) & (found <= 1)).all():
        raise ValueError(f"q must be a number or a list of numbers from 0 to 1, not {value!r}.")
    return found


def warn_if_far(points: Array, schema: Schema) -> None:
    ranges, codings, labels = schema.ranges, schema.codings, schema.keys
    if ranges is None:
        return
    reach = _FAR * (ranges[1] - ranges[0])
    is_far = (points < ranges[0] - reach) | (points > ranges[1] + reach)
    is_label = np.array([bool(coding.labels) for coding in codings])
    is_far = np.where(is_label, points < 0, is_far)
    if not is_far.any():
        return
    row, j = np.argwhere(is_far)[0]
    first = (
        f"{labels[j]!r} has a label that the data lack"
        if is_label[j]
        else f"{labels[j]!r} is {points[row, j]:g}, and the data run from {ranges[0, j]:g} to "
        f"{ranges[1, j]:g}"
    )
    which = "The condition lies"
    if len(points) > 1:
        which = f"{is_far.any(axis=1).sum():,} of {len(points):,} rows lie"
        first = f"in the first, {first}"
    warnings.warn(
        f"{which} far outside the data: {first}. The answer there is a guess.", stacklevel=3
    )
