"""Checks on what a caller asks of a fitted density."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from svskde.blockkde.columns.coding import UNSEEN, Coding, no_such_label
from svskde.blockkde.columns.declarations import ends
from svskde.blockkde.columns.schema import Schema
from svskde.blockkde.columns.variable import Variable
from svskde.numerics.types import OPEN, Array

# A condition is far if it lies outside the data by this share of their range.
_FAR = 0.25
_SEVERAL = tuple | list | set | frozenset | np.ndarray


@dataclass(frozen=True)
class Side:
    """From `low` to `high` inclusive, and if there are `values`, only those."""

    low: float = -math.inf
    high: float = math.inf
    values: tuple[float, ...] | None = None

    def holds(self, values: Array) -> Array:
        is_within = (self.low <= values) & (values <= self.high)
        return is_within if self.values is None else is_within & np.isin(values, self.values)


def _place(value: Any, variable: Variable, coding: Coding, label: Any) -> float:
    place = coding.place_of(value)
    if place not in variable.levels:
        known = (coding.labels[int(k)] for k in variable.levels)
        raise ValueError(no_such_label(label, value, known))
    return place


def condition(value: Any, variable: Variable, coding: Coding, label: Any) -> float:
    """The number for a value to condition on, which must be a label that the column has."""
    if isinstance(value, _SEVERAL) and (coding.labels or np.array(value).size != 1):
        raise ValueError(f"A condition takes one value for {label!r}, and not {value!r}.")
    if coding.labels:
        return _place(value, variable, coding, label)
    number = coding.number_of(value, label)
    if np.isfinite(number) and variable.states_of(np.array([number]))[0] < 0:
        raise ValueError(never_seen(number, variable, coding, label))
    return number


def never_seen(number: float, variable: Variable, coding: Coding, label: Any) -> str:
    return (
        f"Column {label!r} is never {coding.text_of(number)} in the data, and the model knows it "
        f"only at {', '.join(map(coding.text_of, variable.levels[:20]))}. For other values, fit "
        "with its kind set to 'continuous'."
    )


def side(value: Any, variable: Variable, coding: Coding, label: Any) -> Side:
    """A range or a value for a column of numbers. For labels, a list, or a range in their order."""
    is_several = isinstance(value, _SEVERAL)
    if coding.labels:
        return _label_side(value if is_several else [value], variable, coding, label)
    if coding.clock and not variable.is_measured and is_several and not isinstance(value, tuple):
        # A few dates that recur can be listed, as labels can.
        return Side(values=tuple(coding.number_of(own, label) for own in value))
    if isinstance(value, set | frozenset):
        raise ValueError(f"Column {label!r} holds numbers, so give a value or (low, high).")
    if is_several:
        pair = np.array(ends(value, "range", coding, label))
    elif np.isnan(pair := np.full(2, coding.number_of(value, label))).any():
        raise ValueError(f"The value of {label!r} must be a number, not NaN.")
    # An end that is a level but for its precision is that level.
    states = variable.states_of(pair)
    is_level = (states >= 0) & (states < len(variable.levels))
    pair[is_level] = variable.levels[states[is_level]]
    return Side(*pair.tolist())


def _label_side(values: Any, variable: Variable, coding: Coding, label: Any) -> Side:
    is_range = coding.is_ordered and isinstance(values, tuple) and len(values) == 2
    opens = OPEN if is_range else [UNSEEN] * len(values)
    places = [
        end if own is None else coding.place_of(own) for own, end in zip(values, opens, strict=True)
    ]
    # A category that the column's type allows, and no row has, just has no probability.
    pairs = zip(values, places, strict=True)
    places = [_place(own, variable, coding, label) if at == UNSEEN else at for own, at in pairs]
    if is_range and places[0] <= places[1]:
        return Side(places[0], places[1])
    return Side(values=tuple(places))


def levels(value: Any) -> Array:
    try:
        found = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        found = np.array(np.nan)
    if found.ndim > 1 or not found.size or not ((found >= 0) & (found <= 1)).all():
        raise ValueError(f"q must be a number or a list of numbers from 0 to 1, not {value!r}.")
    return found


def warn_if_far(points: Array, schema: Schema) -> None:
    ranges, codings, labels = schema.ranges, schema.codings, schema.headers
    if ranges is None:
        return
    reach = _FAR * (ranges[1] - ranges[0])
    is_far = (points < ranges[0] - reach) | (points > ranges[1] + reach)
    is_label = np.array([bool(coding.labels) for coding in codings])
    is_far = np.where(is_label, points < 0, is_far)
    if not is_far.any():
        return
    row, j = np.argwhere(is_far)[0]
    first = f"{labels[j]!r} has a label that the data lack"
    if not is_label[j]:
        value, low, high = map(codings[j].text_of, (points[row, j], *ranges[:, j]))
        first = f"{labels[j]!r} is {value}, and the data run from {low} to {high}"
    which = "The condition lies"
    if len(points) > 1:
        which = f"{is_far.any(axis=1).sum():,} of {len(points):,} rows lie"
        first = f"in the first, {first}"
    warnings.warn(
        f"{which} far outside the data: {first}. The answer there is a guess.", stacklevel=3
    )
