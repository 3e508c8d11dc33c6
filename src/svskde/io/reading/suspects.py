"""Numbers that are no measurements: identifiers, and sentinels for a missing value."""

import re

import numpy as np
import pyarrow.compute as pc

from svskde.io.reading.table import ROW_NAMES, Column
from svskde.numerics.types import Array

_ID_NAME = re.compile(
    r"(?i:(.*[\W_])?(id|key|index)|id[\W_].*|idx|row([\W_]?(names?|number))?|no\.?|nr\.?|#"
    r"|unnamed: ?0|zip([\W_]?code)?|post(al)?[\W_]?code)|.*[a-z]I[Dd]"
)
# Under these names, leading zeros mark a code.
_CODE_NAME = re.compile(
    r"(?i)code|fips|zip|post|plz|phone|account|acct|serial|number|site|station|subject|patient"
    r"|participant|sample|county|tract|store|customer|employee|badge|batch|geoid"
    r"|(^|[\W_])(no|nr|num|tel|ref|sku|case|part|item|lot|plot|tag|unit)($|[\W_])|id$"
)
# A shorter run of consecutive integers may well be measurements.
_SHORTEST_COUNTER = 8
# No instrument has so many digits.
_LONG_CODE = r"^\s*0[0-9]{6,}\s*$"
_SENTINEL = re.compile(r"-9+(\.9+)?|99+(\.9+)?|9\.99+|-?(777+|888+|99+8|3276[78])|65535")


def _has(column: Column, pattern: str) -> bool:
    return column.is_text and bool(pc.any(pc.match_substring_regex(column.cells, pattern)).as_py())


def _are_whole(values: Array) -> bool:
    # The first rows settle most columns.
    return not any(
        (part != np.floor(part))[np.isfinite(part)].any() for part in (values[:99], values)
    )


def is_padded(column: Column, values: Array) -> bool:
    shown_padded = bool(re.fullmatch("0{4,}", column.number_format or ""))
    return _are_whole(values) and (shown_padded or _has(column, r"^\s*0[0-9]{3,}\s*$"))


def is_identifier(column: Column, values: Array) -> bool:
    if not _are_whole(values):
        return False
    present = values[~np.isnan(values)]
    steps, name = np.diff(present), column.name
    # A body mass index repeats; an index of rows does not.
    is_named = _ID_NAME.fullmatch(name) and not (
        name.lower().endswith("index") and len(np.unique(present)) < len(present)
    )
    is_long = len(present) >= _SHORTEST_COUNTER
    if name == ROW_NAMES or is_named or (is_long and (steps == 1).all()):
        return True
    if _CODE_NAME.search(name):
        return is_padded(column, values) or _has(column, r"^\s*0[0-9]+\s*$")
    is_sorted = is_long and bool((steps > 0).all())
    return is_padded(column, values) and (is_sorted or _has(column, _LONG_CODE))


def sentinel(values: Array) -> float | None:
    """A value such as -999 at either end of a column, if it lies far from the others."""
    for end in np.fmin.reduce(values), np.fmax.reduce(values):
        is_huge = 1e20 <= abs(end) < np.inf
        if not (is_huge or _SENTINEL.fullmatch(f"{end:.7g}")):
            continue
        others = values[np.isfinite(values) & (values != end)]
        if not len(others):
            continue
        low, high = np.quantile(others, [0.02, 0.98])
        reach = (1e6 if is_huge else 1) * (high - low)
        if end < 0 <= others.min() or not low - reach <= end <= high + reach:
            return float(end)
    return None
