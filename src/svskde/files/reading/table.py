"""What reading is told, and what it gives."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from svskde.files.escape import unguard_formula
from svskde.numerics.errors import listed

# The name given to an unnamed first column, which is where R and pandas put row names.
ROW_NAMES = "row_name"
Lines = NDArray[np.int64]
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class Options:
    """The user's answers to what reading would otherwise guess. docs/reading.md explains each."""

    encoding: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    delimiter: str | None = None
    rows: str | None = None
    decimal: str | None = None
    missing: Sequence[str] = ()
    not_missing: Sequence[str] = ()
    date_order: str | None = None
    # This is no flag: a model may remember the order of its dates.
    known_order: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"--decimal must be . or , and not {self.decimal!r}.")
        if self.separator is not None and not re.fullmatch(r'(?![\w"])[\t -~]', self.separator):
            raise ValueError(
                f"--delimiter must be tab, space or one punctuation mark, not {self.delimiter!r}."
            )
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise ValueError(f"--date-order must be dmy, mdy or ymd, and not {self.date_order!r}.")
        if self.rows is not None and not re.fullmatch(r"([1-9]\d*)?:([1-9]\d*)?", self.rows):
            raise ValueError(f"--rows must be like 2:31, 5: or :31, and not {self.rows!r}.")

    @property
    def separator(self) -> str | None:
        return _DELIMITER_NAMES.get(self.delimiter or "", self.delimiter)

    @property
    def first_row(self) -> int:
        return int((self.rows or ":").split(":")[0] or 0)

    @property
    def last_row(self) -> int | None:
        return int((self.rows or ":").split(":")[1] or 0) or None


@dataclass(frozen=True)
class Column:
    """A column's cells as the file holds them: typed, or text with its padding."""

    name: str
    cells: pa.ChunkedArray
    # A sheet's column may mix numbers, dates and text. `cells` is then text, and these are typed.
    mixed: Sequence[Any] | None = None
    # How a sheet shows the numbers, such as 00000 or 0.0%.
    number_format: str | None = None
    # A Parquet column's own name and metadata.
    stored_as: pa.Field | None = None

    @property
    def is_text(self) -> bool:
        return self.cells.type in (pa.string(), pa.large_string())

    def taken(self, rows: Lines) -> "Column":
        mixed = self.mixed and [self.mixed[k] for k in rows]
        return replace(self, cells=self.cells.take(rows), mixed=mixed)


@dataclass(frozen=True)
class Table:
    """`lines` holds each row's number in the file. Columns may share a name."""

    columns: list[Column]
    lines: Lines
    options: Options
    notices: list[str] = field(default_factory=list)
    named: bool = True
    delimiter: str | None = None
    metadata: dict[bytes, bytes] | None = None

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def column(self, name: str) -> Column:
        """The one column of this name."""
        first, *others = self._matches(name)
        if others:
            raise ValueError(f"More than one column is named {listed([name])}. Rename one.")
        return first

    @cached_property
    def _by_name(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            found.setdefault(column.name, []).append(column)
        return found

    def _matches(self, name: str) -> list[Column]:
        """A stored model may know a column by a name with its quotes or its comment mark."""
        bare = re.sub(r"^[#%!;*@/-]+\s*", "", name)
        spellings = {unicodedata.normalize("NFC", own) for own in (name, name.strip("'"))}
        return (
            self._by_name.get(name)
            or [column for column in self.columns[:1] if column.name == bare]
            or [own for own in self.columns if unicodedata.normalize("NFC", own.name) in spellings]
        )


def zero_padded(cells: pa.ChunkedArray, number_format: str | None) -> pa.ChunkedArray:
    """The cells, as text if a sheet shows whole numbers with leading zeros."""
    form = number_format or ""
    if not (re.fullmatch("00+", form) and pa.types.is_integer(cells.type)):
        return cells
    texts = cells.cast(pa.string())
    return pc.if_else(pc.ascii_is_decimal(texts), pc.ascii_lpad(texts, len(form), "0"), texts)


def column_name(title: str, position: int) -> str:
    return unguard_formula(title.strip()) or (f"x{position + 1}" if position else ROW_NAMES)


def rows_named(lines: Sequence[int] | Lines) -> str:
    """
    >>> rows_named([4]), rows_named([4, 5, 6]), rows_named([4, 9]), rows_named([1, 4, 9, 16])
    ('row 4', 'rows 4 to 6', 'rows 4 and 9', '4 rows from row 1 on')
    """
    first, last = lines[0], lines[-1]
    if len(lines) <= 2:
        return f"row {first}" if len(lines) == 1 else f"rows {first} and {last}"
    unbroken = last - first + 1 == len(lines)
    return f"rows {first} to {last}" if unbroken else f"{len(lines):,} rows from row {first} on"
