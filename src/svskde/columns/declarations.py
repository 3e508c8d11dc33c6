"""Checks on BlockKDE's `kinds` and `bounds`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from svskde.columns import inputs
from svskde.columns.coding import Coding
from svskde.columns.kinds import Declaration, are_whole
from svskde.columns.variable import CATEGORY, CONTINUOUS, INTEGER, KINDS
from svskde.numerics.types import Array


def declarations_from(
    kinds: Any, bounds: Any, names: Sequence[str] | None, size: int
) -> list[Declaration]:
    is_plain = isinstance(kinds, str) and kinds == CONTINUOUS
    if not (isinstance(kinds, Mapping) or is_plain or (isinstance(kinds, str) and kinds == "auto")):
        raise ValueError(f"kinds must be 'auto', 'continuous' or {{column: kind}}, not {kinds!r}.")
    if not (bounds is None or isinstance(bounds, Mapping)):
        raise ValueError(f"bounds must be {{column: (low, high)}}, not {bounds!r}.")

    def by_position(given: Any) -> dict[int, Any]:
        given = given if isinstance(given, Mapping) else {}
        return dict(zip(inputs.positions(list(given), names, size), given.values(), strict=True))

    own_kinds, own_bounds = by_position(kinds), by_position(bounds)
    for kind in own_kinds.values():
        if not (isinstance(kind, str) and kind in KINDS):
            raise ValueError(f"A column's kind must be one of {KINDS}, not {kind!r}.")
    return [
        Declaration(
            CONTINUOUS if is_plain else own_kinds.get(j),
            ends(own_bounds[j], f"The bounds of {(names or range(size))[j]!r}")
            if j in own_bounds
            else None,
            infers_limits=not is_plain,
        )
        for j in range(size)
    ]


def ends(pair: Any, what: str) -> tuple[float, float]:
    """(low, high), where None is an open end."""
    try:
        low, high = [] if isinstance(pair, str) else pair
        low, high = (
            -math.inf if low is None else float(low),
            math.inf if high is None else float(high),
        )
    except (TypeError, ValueError):
        low = high = math.nan
    if not low <= high:
        raise ValueError(f"{what} must be (low, high), in that order or None, not {pair!r}.")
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
        raise ValueError(
            f"Column {label!r} has {len(outside)} of its values outside its bounds, {low:g} to "
            f"{high:g}. The first is {outside[0]:g}."
        )
