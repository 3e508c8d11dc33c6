"""Numbers as people write them."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from svskde.core.types import Array

_MISSING = {
    *("", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "<na>"),
    *("#n/a", "#na", "\\n", "nd", "n.d.", "(blank)", ".", "..", "...", "-", "--", "–", "—", "?"),
}
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TIDY |= {ord(plain) + 0xFEE0: plain for plain in "0123456789.,-+"}  # Full-width forms.
_SYMBOL = re.compile(r"(?<![\d.,])[$€£¥₹] ?(?=[+-]?[\d.,])|(?<=\d) ?[$€£¥₹%]$")
_NOT_PLAIN = re.compile(r"[^0-9eE+\-.\n]")
_EVIDENCE_CELLS = 2000


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian way.
    whole = rf"[1-9]\d{{0,2}}([{group}' ])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}}|\d+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}


def is_missing(cell: Any) -> bool:
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def parse(cell: Any, decimal: str) -> float | None:
    """A cell's number, NaN if it is missing, or None if it is text.

    >>> parse("1.234,5 €", ","), parse("1,234.5", "."), parse("1,5", "."), parse("n/a", ".")
    (1234.5, 1234.5, None, nan)
    """
    if not isinstance(cell, str):
        return float(cell)
    if is_missing(cell):
        return math.nan
    text = _SYMBOL.sub("", cell.translate(_TIDY))
    if _PATTERNS[decimal].fullmatch(text):
        return float(text.translate(_TO_PLAIN[decimal]))
    return float(text) if re.fullmatch(r"[+-]?inf(inity)?", text.lower()) else None


def is_number(cell: Any) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return not is_missing(cell) and any(parse(cell, mark) is not None for mark in ".,")


def mostly_numbers(cells: Sequence[Any]) -> bool:
    present = [cell for cell in cells if not is_missing(cell)]
    spread = present[:: max(1, len(present) // _EVIDENCE_CELLS)]
    return bool(spread) and 2 * sum(map(is_number, spread)) >= len(spread)


def decimal_evidence(cells: Sequence[Any]) -> tuple[Counter[str], list[str]]:
    """How many cells fit only one decimal mark, and the cells that read differently under each."""
    votes: Counter[str] = Counter()
    unclear = []
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    for cell, _ in zip(marked, range(_EVIDENCE_CELLS), strict=False):
        fits = [mark for mark in ".," if parse(cell, mark) is not None]
        if len(fits) == 1 and not is_missing(cell):
            votes[fits[0]] += 1
        elif fits and not is_missing(cell):
            unclear.append(cell)
    return votes, unclear


def parse_all(cells: Sequence[Any], decimal: str) -> tuple[Array, list[int]]:
    """The numbers, with NaN for the rest, and the positions of cells that are text."""
    try:
        if decimal == "." and not _NOT_PLAIN.search("\n".join(cells)):
            return np.array(cells, dtype=np.float64), []
    except (TypeError, ValueError):
        pass
    parsed = [parse(cell, decimal) for cell in cells]
    return np.array(parsed, dtype=np.float64), [k for k, x in enumerate(parsed) if x is None]
