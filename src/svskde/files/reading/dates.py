"""Telling dates and times that are written as text, and reading them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import product
from typing import Any

import pandas as pd
import pyarrow as pa

from svskde.files.reading import cells, numbers
from svskde.files.reading.table import Column

_CLOCKS = ("%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p")
_IN_WORDS = ("%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y", "%A, %B %d, %Y", "%A, %d %B %Y")
_OTHER_DAYS = (*_IN_WORDS, "%Y年%m月%d日", "%Y")
_ISO = "ISO8601"
# These may be seasons, sort codes or ratios, so they are labels if they are few.
MERE_LOOKS = re.compile(r"\d{4}-\d\d|\d\d?:\d\d|\d\d?([-.])\d\d?\1\d\d?")
# A short year from here to 2068 is as likely to be a century earlier.
_FAR_YEAR = 2035


def looks_like_dates(column: Column) -> bool:
    if not column.is_text:
        return bool(pa.types.is_temporal(column.cells.type))
    sample = [cell.strip() for cell in numbers.sample_of(column) if not cells.is_missing(cell)]
    return sum(cells.is_date(cell) for cell in sample) > 0.9 * len(sample)


def _patterns(text: str, order: str | None) -> Iterator[str]:
    """Those that one cell fits. `order` is that of day, month and year."""
    mark = next(iter(re.findall(r"[-./ ]", text)), "")
    days = [*_OTHER_DAYS, *(f"{month}{mark}%Y" for month in ("%b", "%B"))]
    days += [f"%m{mark}%Y"] * bool(mark)
    for own, month, year in product(("dmy", "mdy", "ymd"), ("%m", "%b", "%B"), ("%Y", "%y")):
        # Nobody writes the month first with points, and few put a short year first.
        is_unusual = (own, mark) == ("mdy", ".") or (own, year) == ("ymd", "%y")
        is_plain = (own, year) == ("ymd", "%Y") or (month != "%m" and not is_unusual)
        if is_plain or (own == order if order else not is_unusual):
            days.append(mark.join({"d": "%d", "m": month, "y": year}[part] for part in own))
    for pattern in (
        *days,
        *("".join(parts) for parts in product(days, (" ", ", "), _CLOCKS)),
        *_CLOCKS,
    ):
        with suppress(ValueError):
            datetime.strptime(text, pattern)
            yield pattern


def _read(texts: pd.Series, pattern: str) -> pd.Series:
    """NaT where a cell does not fit. Each moment keeps its own offset."""
    texts = texts.str.replace(r" ?(UTC|GMT)$", "Z", regex=True)
    offsets = texts.str.extract(r":\d\d(?:\.\d+)? ?(Z|[+-]\d\d:?\d*)$")[0].nunique(dropna=False)
    found = pd.to_datetime(texts, format=pattern, errors="coerce", utc=offsets > 1)
    is_mixed = offsets > 1 and found.notna().all()
    return pd.Series(list(map(pd.Timestamp, texts)), dtype=object) if is_mixed else found


def parse(name: str, distinct: Sequence[Any], order: str | None) -> tuple[pd.Series, str | None]:
    """The dates that some distinct cells stand for, and their one pattern, unless it is ISO's."""
    if not all(isinstance(cell, str | int) for cell in distinct) or not distinct:
        return pd.Series(distinct, dtype=None if distinct else object), None
    texts = pd.Series(map(str, distinct), dtype=object)
    if texts.str.match(r"-?\d+ days?\b").any():
        with suppress(ValueError):
            return pd.to_timedelta(texts), None
    iso = [_ISO] * bool(re.match(r"\d{4}-\d\d|\d{8}$", texts[0]))
    readings = {pattern: _read(texts, pattern) for pattern in iso or _patterns(texts[0], order)}
    whole = [(pattern, own) for pattern, own in readings.items() if own.notna().all()]
    if not whole:
        misfits = min((own.isna() for own in readings.values()), key=sum, default=texts.notna())
        raise ValueError(
            f"Column {name!r}: {texts[misfits].iloc[0]!r} is no date, or is written unlike the "
            "others. 2024-03-31 14:30 is one form that is read. If the month or the year comes "
            "first, use --date-order. If it marks a missing value, declare it with --missing. "
            f"If the column holds labels, use --kinds {name}=category."
        )
    pattern, values = whole[0]
    for _, other in whole[1:]:
        if (differs := other != values).any():
            raise ValueError(
                f"Column {name!r}: {texts[differs].iloc[0]!r} is ambiguous: its day or its month "
                "may come first. Say which with --date-order dmy or --date-order mdy."
            )
    if "%y" in pattern and (is_far := values.dt.year >= _FAR_YEAR).any():
        raise ValueError(
            f"Column {name!r}: {texts[is_far].iloc[0]!r} is ambiguous: it lacks its century. Write "
            f"years with four digits, or leave the column out with --exclude {name}."
        )
    if pattern in _CLOCKS:
        values = values.dt.time
    elif not texts.str.contains(r"\d:\d|\dT\d").any():
        values = values.dt.date
    return values, None if pattern == _ISO else pattern
