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
_CODE_DIGITS = 7
_SAMPLE_ROWS = 5000
_DATE_NAME = re.compile(
    r"(?i)date|datum|fecha|(^|[\W_])(day|time|timestamp|when|start|end)($|[\W_])"
)
# From 1970 to 2050.
_SERIAL_DAYS = 25_569, 54_789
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
        # A count or an amount would seldom have the same length in every row.
        lengths = {
            len(f"{end:.0f}") for end in (present.min(initial=np.inf), present.max(initial=0))
        }
        is_even = is_long and len(lengths) == 1 and min(lengths) >= _CODE_DIGITS
        return is_even or is_padded(column, values) or _has(column, r"^\s*0[0-9]+\s*$")
    is_sorted = is_long and bool((steps > 0).all())
    return is_padded(column, values) and (is_sorted or _has(column, _LONG_CODE))


def are_serial_dates(name: str, values: Array) -> bool:
    """Whether these may be a spreadsheet's days since 1900."""
    low, high = _SERIAL_DAYS
    return bool(
        _DATE_NAME.search(name) and low < np.fmin.reduce(values) <= np.fmax.reduce(values) < high
    )


def is_named_like_id(name: str) -> bool:
    return bool(_ID_NAME.fullmatch(name))


def is_usual_sentinel(text: str) -> bool:
    return bool(_SENTINEL.fullmatch(text))


def _stands_apart(end: float, values: Array) -> bool:
    """Whether a whole number recurs beyond a stretch in which many varied values never fall."""
    others = np.unique(values[np.isfinite(values) & (values != end)])
    if not (end and np.isfinite(end) and end % 1 == 0 and len(others) > 10):
        return False
    gap, spread = np.abs(others - end).min(), np.ptp(others)
    is_far = gap > spread / 4 or (end < 0 <= others[0] and gap > 5 * spread / len(others))
    return bool(is_far and np.count_nonzero(values == end) >= 3)


def sentinel(values: Array) -> float | None:
    """A value such as -999, or any that recurs, at an end of a column and far from the others."""
    for end in np.fmin.reduce(values), np.fmax.reduce(values):
        is_huge = 1e20 <= abs(end) < np.inf
        if not (is_huge or is_usual_sentinel(f"{end:.7g}")):
            if _stands_apart(end, values[:: len(values) // _SAMPLE_ROWS + 1]):
                return float(end)
            continue
        others = values[np.isfinite(values) & (values != end)]
        if not len(others):
            continue
        low, high = np.quantile(others, [0.02, 0.98])
        reach = (1e6 if is_huge else 1) * (high - low)
        if end < 0 <= others.min() or not low - reach <= end <= high + reach:
            return float(end)
    return None
