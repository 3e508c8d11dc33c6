"""Deciding, once, whether a column holds numbers, labels or dates, or is to be left out."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from svskde.files.reading import cells, dates, labels, numbers
from svskde.files.reading.table import Column

NUMBERS, LABELS, DATES = "numbers", "labels", "dates or times"
# Why a column is left out.
TEXT, CATEGORIES, NESTED = "text or empty", "categories", "nested"
IDS, FREE_TEXT = "IDs", "names or free text"
_DECLARED = {"category": LABELS, "date": DATES}
# A float drops digits of a longer whole number.
_MOST_DIGITS = 15


@dataclass(frozen=True)
class Tolerance:
    """What a model can take beyond complete numbers, and what the user or the model says of it.

    Labels and dates are read if they are named and `named_labels` is set, or anywhere with
    `all_labels`. The columns in `known` are always labels, and have these. Those in `declared`
    are of that kind, whatever their cells look like.
    """

    gaps: bool = False
    named_labels: bool = False
    all_labels: bool = False
    known: Mapping[str, Collection[Any]] = field(default_factory=dict)
    declared: Mapping[str, str] = field(default_factory=dict)

    def kind_of(self, name: str, column: Column, is_named: bool, missing: Sequence[str]) -> str:
        """NUMBERS, LABELS or DATES, or else why the column is left out."""
        if pa.types.is_nested(column.cells.type):
            return NUMBERS if is_named else NESTED
        if name in self.known or name in self.declared:
            return LABELS if name in self.known else _DECLARED.get(self.declared[name], NUMBERS)
        takes_labels = self.all_labels or (is_named and self.named_labels)
        if is_named and not takes_labels:
            return NUMBERS
        if pa.types.is_dictionary(column.cells.type) and is_named and not self.all_labels:
            # A factor of numbers that was asked for is those numbers.
            values = replace(column, cells=column.cells.cast(column.cells.type.value_type))
            return LABELS if why_not_numbers(values, missing) else NUMBERS
        reason = why_not_numbers(column, missing)
        if reason is None:
            return LABELS if takes_labels and _are_numbered_labels(column, missing) else NUMBERS
        if dates.looks_like_dates(column):
            return DATES
        if takes_labels and labels.may_be_labels(column):
            return LABELS
        return NUMBERS if is_named else reason


def why_not_numbers(column: Column, missing: Sequence[str] = ()) -> str | None:
    if pa.types.is_dictionary(column.cells.type):
        return CATEGORIES
    if column.is_text:
        return None if cells.mostly_numbers(_sample(column, missing)) else TEXT
    if not numbers.is_typed_number(column):
        return TEXT
    has_number = pc.any(pc.invert(pc.is_null(column.cells, nan_is_null=True))).as_py()
    return None if has_number else TEXT


def _sample(column: Column, missing: Sequence[str]) -> list[str]:
    gaps = {text.strip() for text in missing if not cells.is_number(text)}
    return [cell for cell in numbers.sample_of(column) if cell.strip() not in gaps]


def _are_numbered_labels(column: Column, missing: Sequence[str]) -> bool:
    """Whether a few values recur, and one of them is no number, as 7A is among 7 and 8."""
    if not column.is_text:
        return False
    counts = Counter(cell.strip() for cell in _sample(column, missing))
    if len(counts) > min(labels.FEW_LABELS, counts.total() / 3):
        return False
    recurring = [cell for cell, count in counts.items() if count > 1]
    is_long = any(cell.isdecimal() and len(cell) > _MOST_DIGITS for cell in recurring)
    return is_long or any(not (cells.is_number(own) or cells.is_missing(own)) for own in recurring)
