"""What a row above the data holds: names, units, numbers that are names, or prose."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from svskde.files.reading.cells import either_way, is_number
from svskde.numerics.types import Array

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%°‰].*|[-–1]|[\w.µμ²³ -]{1,8}(/[\w.µμ²³^ -]{1,6})+"
    r"|(\w+ )?(k?m|cm|s|kg)\^?-?[123]"
    r"|[kMGhdcmµμunp]?([mgsAVWJNlLKTSFCt]|Pa|Hz|mol|bar|eV|Wh|pc|Jy|rad|[Oo]hms?|Ω)[²³]?"
    r"|(?i:deg\w*( ?[cfk])?|pp[mbt]v?|psu|psi|ntu|rpm|db|mph|kn|kts|mb|nmi|ft|in|lbs?|oz|mag|au|pct"
    r"|percent|usd|eur|gbp|[$€£]|units?|unitless|none|counts?|yr|mo|dy|h|hr|mn|min|sec|utc|volts?"
    r"|(year|month|day|hour|minute|second)s|(kilo|centi|milli)?(gram|met(er|re))s?|celsius|kelvin"
    # What loggers and the USGS write there, and the types of columns.
    r"|ts|rn|avg|smp|tot|max|std|wvc|\d+[sdn]|y{2,4}\W?mm.*|hh:mm.*"
    r"|float\d*|double|int\d*|integer|real|numeric|string|text|char)"
)
_SMALL_WORDS = {
    *("the", "of", "for", "and", "by", "from", "is", "are", "was", "were", "with", "this", "these"),
    *("at", "on", "not", "see", "all", "have", "has"),
}
_YEARS = 1800, 2200


def are_units(cells: Sequence[str]) -> bool:
    """
    >>> are_units(["", "kg", "m/s", "[K]"]), are_units(["mass", "m", "speed"])
    (True, False)
    """
    present = [cell.strip() for cell in cells if cell.strip()]
    return sum(bool(_UNIT.fullmatch(cell)) for cell in present) > 0.6 * len(present)


def is_prose(words: Sequence[str], wary: bool) -> bool:
    """Whether the words of a line make a sentence. If `wary`, a capital at the start is enough.

    >>> is_prose(["Values", "are", "provisional"], False), is_prose(["mass", "radius"], True)
    (True, False)
    """
    if _SMALL_WORDS & set(words) or "=" in words or any(word.endswith(":") for word in words):
        return True
    is_sentence = re.fullmatch(r"[A-Z][a-z]{3,}( [a-z]{2,})+\.?", " ".join(words))
    return wary and bool(is_sentence or any(map(is_number, words)))


def repeated(names: Sequence[str]) -> set[str]:
    counts = Counter(name.strip() for name in names)
    return {name for name, count in counts.items() if name and count > 1}


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Names from two rows, of which the upper one names groups of columns.

    >>> joined(["site", "May", "", "June", ""], ["", "low", "high", "low", "peak"])
    ['site', 'May low', 'high', 'June low', 'peak']
    """
    names, group, twice = [], "", repeated(lower)
    for above, name in zip(map(str.strip, upper), map(str.strip, lower), strict=True):
        group = above or group
        names.append(f"{group} {name}".strip() if name in twice else name or above)
    return names


def _values(cells: Sequence[str]) -> Array:
    return np.array([(either_way(cell) or (np.nan,))[0] for cell in cells])


def _is_even(rows: Array) -> Array:
    steps = np.diff(rows)
    return np.isclose(steps, steps[..., :1], rtol=1e-3).all(axis=-1) & (steps[..., 0] != 0)


def _is_monotonic(rows: Array) -> Array:
    steps = np.diff(rows)
    return np.logical_or((steps > 0).all(axis=-1), (steps < 0).all(axis=-1))


def are_labels(cells: Sequence[str], below: Sequence[Sequence[str]], hinted: bool) -> bool:
    """Whether numbers name their columns, as years, wavelengths or 0, 1, 2 do.

    They must follow a pattern that the rows `below` do not. `hinted` says that the rest of their
    row looks like a header.
    """
    if not cells or not below:
        return False
    names, data = _values(cells), np.array([_values(row) for row in below])
    low, high = np.fmin.reduce(data), np.fmax.reduce(data)
    margin = high - low if len(data) > 4 else np.abs(high) + np.abs(low)
    is_far = np.mean((names < low - margin) | (names > high + margin)) >= 0.8
    is_whole = bool((names == names.round()).all())
    has_fractions = bool((np.nan_to_num(data, posinf=0, neginf=0) % 1 != 0).any())
    if is_whole and ((_YEARS[0] < names) & (names < _YEARS[1])).all():
        could_be_years = (_YEARS[0] < data) & (data < _YEARS[1]) & (data == data.round())
        is_run = len(names) > 1 and set(np.diff(np.sort(names))) in ({1}, {5}, {10})
        if len(names) == 1:
            return bool(is_far and hinted)
        if is_far or could_be_years.mean() < (0.5 if is_run or len(names) > 2 else 0.01):
            return True
    if len(names) < 2 or not _is_monotonic(names):
        return False
    if _is_even(names) and not (len(names) > 2 and _is_even(data).any()):
        counts = names[0] in (0, 1) and names[1] == names[0] + 1
        if counts:
            return has_fractions and not (data == names).all(axis=1).any()
        if len(names) > 4 or (
            len(names) > 2 and (is_far or (is_whole and has_fractions and hinted))
        ):
            return True
    is_usual = _is_monotonic(data).mean() > 0.5
    return bool((is_far and (len(names) > 2 or hinted)) or (len(names) > 9 and not is_usual))
