"""Checks on BlockKDE's `kinds` and `bounds`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from svskde.blockkde.columns import inputs
from svskde.blockkde.columns.clock import DURATION, TIME
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.kinds import Declaration, are_whole
from svskde.blockkde.columns.variable import CATEGORY, CONTINUOUS, DATE, INTEGER, KINDS
from svskde.numerics.types import OPEN, Array


def kinds_from(kinds: Any, names: Sequence[Any] | None, size: int) -> list[str | None]:
    """Each column's declared kind, or None."""
    if isinstance(kinds, str) and kinds in ("auto", CONTINUOUS):
        return [None if kinds == "auto" else CONTINUOUS] * size
    if not isinstance(kinds, Mapping):
        raise ValueError(f"kinds must be 'auto', 'continuous' or {{column: kind}}, not {kinds!r}.")
    for kind in kinds.values():
        if not (isinstance(kind, str) and kind in (*KINDS, DATE)):
            raise ValueError(f"A column's kind must be one of {(*KINDS, DATE)}, not {kind!r}.")
    return list(map(_by_position(kinds, names, size).get, range(size)))


def _by_position(
    given: Mapping[Any, Any], names: Sequence[Any] | None, size: int
) -> dict[int, Any]:
    return dict(zip(inputs.positions(list(given), names, size), given.values(), strict=True))


def declarations_from(
    kinds: Any, bounds: Any, names: Sequence[Any] | None, codings: Sequence[Coding]
) -> list[Declaration]:
    if not (bounds is None or isinstance(bounds, Mapping)):
        raise ValueError(f"bounds must be {{column: (low, high)}}, not {bounds!r}.")
    size, found = len(codings), []
    own_bounds, is_plain = _by_position(bounds or {}, names, size), kinds == CONTINUOUS
    for j, (kind, coding) in enumerate(zip(kinds_from(kinds, names, size), codings, strict=True)):
        label = (names or range(size))[j]
        if kind == DATE and not coding.clock:
            raise ValueError(f"Column {label!r} is to hold dates, but it holds numbers.")
        pair = ends(own_bounds[j], "bounds", coding, label) if j in own_bounds else None
        if coding.clock and coding.clock.sort == TIME:
            pair = pair or ends(("00:00", "23:59:59.999999"), "bounds", coding, label)
        # The number zero means nothing to a date.
        has_zero = not coding.clock or coding.clock.sort == DURATION
        found.append(Declaration(None if kind == DATE else kind, pair, has_zero and not is_plain))
    return found


def ends(pair: Any, what: str, coding: Coding, label: Any) -> tuple[float, float]:
    """(low, high), where None is an open end."""
    low = high = math.nan
    if np.ndim(np.array(pair, dtype=object)) == 1 and len(pair) == 2:
        low, high = (
            end if own is None else coding.number_of(own, label)
            for own, end in zip(pair, OPEN, strict=True)
        )
    if not low <= high:
        raise ValueError(
            f"The {what} of {label!r} must be (low, high), in that order or None, not {pair!r}."
        )
    return low, high


def check_declaration(declared: Declaration, values: Array, coding: Coding, label: Any) -> None:
    """`values` holds no gaps."""
    if declared.kind == INTEGER and not are_whole(values):
        odd = values[np.argmax(np.abs(values - np.round(values)))]
        raise ValueError(f"Column {label!r} is to be integer, but it holds {odd:g}.")
    if declared.bounds is None:
        return
    if coding.labels or declared.kind == CATEGORY:
        raise ValueError(f"Column {label!r} is a category, so it can have no bounds.")
    low, high = declared.bounds
    if len(outside := values[(values < low) | (values > high)]):
        first, *pair = map(coding.text_of, (outside[0], low, high))
        raise ValueError(
            f"Column {label!r} has {len(outside)} of its values outside its bounds, {pair[0]} to "
            f"{pair[1]}. The first is {first}."
        )
