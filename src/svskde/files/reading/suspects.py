"""Numbers that are no measurements: identifiers, and sentinels for a missing value."""

import re

import numpy as np
import pyarrow.compute as pc

from svskde.files.reading.table import ROW_NAMES, Column
from svskde.numerics.types import Array

_ID_NAME = re.compile(
    r"(?i:(.*[\W_])?(id|key)|id[\W_].*|idx|row([\W_]?(names?|number))?"
    r"|unnamed: ?0|zip([\W_]?code)?|post(al)?[\W_]?code)|.*[a-z]I[Dd]"
)
# These may as well name a measurement, such as a UV index or nitric oxide.
_COUNTER_NAME = re.compile(r"(?i)index|no\.?|nr\.?|#")
# Under these names, one length of many digits marks a code.
_LONG_CODE_NAME = re.compile(
    r"(?i)code|fips|phone|serial|geoid|(account|acct)([\W_]?(no|number))?$"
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
    is_long = len(present) >= _SHORTEST_COUNTER
    is_rising = bool((steps > 0).all())
    if name == ROW_NAMES or is_named_like_id(name) or (is_long and (steps == 1).all()):
        return True
    if _COUNTER_NAME.fullmatch(name) and is_rising:
        return True
    lengths = {len(f"{end:.0f}") for end in (present.min(initial=np.inf), present.max(initial=0))}
    has_one_length = is_long and len(lengths) == 1 and min(lengths) >= _CODE_DIGITS
    if has_one_length and _LONG_CODE_NAME.search(name):
        return True
    if _CODE_NAME.search(name):
        return is_padded(column, values) or _has(column, r"^\s*0[0-9]+\s*$")
    return is_padded(column, values) and ((is_long and is_rising) or _has(column, _LONG_CODE))


def is_named_like_id(name: str) -> bool:
    return bool(_ID_NAME.fullmatch(name))


def is_usual_sentinel(text: str) -> bool:
    return bool(_SENTINEL.fullmatch(text))


def sentinel(values: Array) -> float | None:
    """A value such as -999 at an end of a column, far from the others or alone below zero."""
    for end in np.fmin.reduce(values), np.fmax.reduce(values):
        is_huge = 1e20 <= abs(end) < np.inf
        is_usual = is_huge or is_usual_sentinel(f"{end:.7g}")
        if not (is_usual or (end < 0 and end % 1 == 0 and np.sum(values == end) >= 3)):
            continue
        if not len(others := values[np.isfinite(values) & (values != end)]):
            continue
        low, high = np.quantile(others, [0.02, 0.98])
        reach = (1e6 if is_huge else max(1, 20 / len(others))) * (high - low)
        is_far = not low - reach <= end <= high + reach
        # A scale of a few steps may well start at -1.
        is_alone = end < 0 <= others.min() and len(others) >= 10
        is_alone = is_alone and (is_usual or _leaves_a_gap(end, np.unique(others)))
        if is_alone or (is_usual and is_far):
            return float(end)
    return None


def _leaves_a_gap(end: float, others: Array) -> bool:
    return len(others) > 10 and others[0] - end > 5 * np.ptp(others) / len(others)
