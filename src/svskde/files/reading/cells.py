"""One cell as people write it: a number, a missing value, a date or text."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

T = TypeVar("T")
_MISSING = re.compile(
    r"(?i:|n[./]?[ad]\.?|[+-]?nan|nat|null|missing|<na>|\\n|\(blank\)|#n/?a|#[a-z/0]+[!?])"
    # Python writes None. But people write none and nil for zero.
    r"|None|[-–—]+|\.+|…|\*+|\?+|/+|x|X"
    # Eurostat, Stata, and the agencies of the USA and the UK.
    r"|:( [a-z]{1,3})?|\.[a-z]|\((NA|[DLSXZ])\)|\[[cuwxz]\]"
)
_BARE = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TIDY |= {ord(plain) + 0xFEE0: plain for plain in "0123456789.,-+"}  # Full-width forms.
_SYMBOL = re.compile(r"(?<![\d.,])[$€£¥₹] ?(?=[(+-]?[\d.,])|(?<=[\d)]) ?[$€£¥₹%](?=\)?$)")
_NEGATIVE = re.compile(r"\( ?([\d.,][^()]*?) ?\)|([\d.,][\d.,' ]*)-")
# Not the letters that may be a mistyped digit, a multiple, a unit or a hemisphere.
_LETTER = r"(?![OoIlLkKmMGghSWx])[A-Za-z]"
_FLAG = re.compile(
    rf"(?<=\d)(?:(?!B){_LETTER}| (?!bn)(?:{_LETTER}|[bcdefnprsuz]{{2,3}})"
    r"| ?[(\[][A-Za-z][)\]]| ?[*†‡#]{1,3})$"
)
# A break, an estimate, a provisional or a revised value. Other letters may be a unit.
_MERE_FLAG = re.compile(r"[beprEPR]|[bcdefnprsuz]{2,3}(?<!sec)|\W.*")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# With points, 1.2.10 is likelier to be a version.
_IN_DIGITS = r"\d{4}-\d\d|(?!\d\.\d\d?\.\d\d?\b)\d{1,4}[-./]\d\d?[-./]\d{1,4}"
_IN_WORDS = rf"(\d\d?[- ./])?{_MONTH}[- ./](\d\d?,? )?\d{{2,4}}"
_TIME = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?"
_DATE = re.compile(rf"(?i)({_IN_DIGITS}|{_IN_WORDS})(,?[ T]{_TIME} ?(Z|UTC|[+-][\d:]+)?)?|{_TIME}")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian way, and D is Fortran's exponent.
    whole = rf"[1-9]\d{{0,2}}([{group}' ])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}}|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+|[dD][+-]\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("dD", "ee", ",' "), ",": str.maketrans(",dD", ".ee", ".' ")}


class Number(NamedTuple):
    """`habit` names a way of writing it that the user should hear of.

    `unit` is its currency, its percent sign, or letters after it that may be no mere flag.
    """

    value: float
    habit: str | None = None
    unit: str = ""


FLAGGED, ACCOUNTING = "flagged", "accounting"


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def parse(cell: str, decimal: str) -> Number | None:
    """A cell's number, NaN if it is missing, or None if it is text.

    >>> [parse(cell, ",").value for cell in ("1.234,5 €", "(2,5)", "7-", "3,5 p", "n/a")]
    [1234.5, -2.5, -7.0, 3.5, nan]
    >>> parse("1,5", "."), parse("5k", "."), parse("98O", ".")
    (None, None, None)
    """
    if is_missing(cell):
        return Number(math.nan)
    tidy, sign, habit = cell.strip().translate(_TIDY), 1, None
    text, unit = _SYMBOL.sub("", tidy), "".join(_SYMBOL.findall(tidy)).strip()
    if negative := _NEGATIVE.fullmatch(text):
        text, sign, habit = negative[1] or negative[2], -1, ACCOUNTING
    elif flag := _FLAG.search(text):
        text, habit = text[: flag.start()], FLAGGED
        unit += "" if _MERE_FLAG.fullmatch(flag[0].strip()) else flag[0].strip()
    if _PATTERNS[decimal].fullmatch(text):
        return Number(sign * float(text.translate(_TO_PLAIN[decimal])), habit, unit)
    return Number(float(text)) if re.fullmatch(r"[+-]?inf(inity)?", text.lower()) else None


def either_way(cell: str) -> Number | None:
    return parse(cell, ".") or parse(cell, ",")


@lru_cache(2**14)
def is_number(cell: str) -> bool:
    """Under either decimal mark. By itself, 12B is more likely a seat than a flagged number."""
    if _BARE.fullmatch(cell):
        return True
    number = either_way(cell)
    if number is None or math.isnan(number.value):
        return False
    return number.habit != FLAGGED or "." in cell or "," in cell


def is_date(cell: str) -> bool:
    """Whether it has the look of a date or a time."""
    return bool(_DATE.fullmatch(cell.strip()))


def is_word(cell: str) -> bool:
    """Some marks for a missing value are also common names of columns."""
    return cell.strip() in ("x", "X", "Na", "Nd") or not (is_number(cell) or is_missing(cell))


def text_of(value: object) -> str:
    """A typed cell as a sheet shows it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return "" if value is None else str(value)


def filled(cells: Iterable[str]) -> int:
    return sum(map(bool, map(str.strip, cells)))


def spread(items: Sequence[T], count: int) -> Sequence[T]:
    """At most `count` items, evenly spaced."""
    return items[:: max(1, math.ceil(len(items) / count))]


def mostly_numbers(cells: Iterable[str]) -> bool:
    cells = list(cells)
    if cells and 2 * sum(map(bool, map(_BARE.fullmatch, cells))) >= len(cells):
        return True
    present = [cell for cell in cells if not is_missing(cell)]
    sure = sum(map(is_number, present))
    if not sure or 2 * sure >= len(present):
        return bool(sure)
    # Whole numbers with flags count, if enough of their neighbours have none.
    return 4 * sure >= len(present) and all(map(either_way, present))
