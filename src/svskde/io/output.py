"""Writing a table for a user. Text stays text when a spreadsheet opens it."""

import csv
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from svskde.io import escape
from svskde.io.atomic import replacing

Columns = Mapping[str, Sequence[Any]]
_SHEET_ROWS = 2**20 - 1


def _rows(columns: Columns) -> Iterator[list[Any]]:
    yield list(columns)
    for row in zip(*columns.values(), strict=True):
        yield ["" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]


def _delimited(columns: Columns, file: TextIO, delimiter: str) -> None:
    guard = escape.guard_formula
    if file.isatty():
        guard = escape.terminal
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    for row in _rows(columns):
        # The csv module quotes only its own line ending, so a bare \r would split the row.
        cells = (
            c.replace("\r\n", "\n").replace("\r", "\n") if isinstance(c, str) else c for c in row
        )
        writer.writerow([guard(cell) if isinstance(cell, str) else cell for cell in cells])


def _workbook(columns: Columns, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(next(iter(columns.values()))) > _SHEET_ROWS:
        raise ValueError(f"A sheet holds at most {_SHEET_ROWS:,} rows. Write CSV or Parquet.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell(value: Any) -> Any:
        if not isinstance(value, str) and math.isfinite(value):
            return value
        written = WriteOnlyCell(sheet, escape.terminal(str(value)))
        written.data_type = "s"
        return written

    for row in _rows(columns):
        sheet.append([None if value == "" else cell(value) for value in row])
    book.save(path)


def _parquet(columns: Columns, path: Path) -> None:
    def typed(cells: Sequence[Any]) -> list[Any]:
        worded = any(isinstance(cell, str) and cell for cell in cells)
        return [None if cell == "" else str(cell) if worded else cell for cell in cells]

    pd.DataFrame({name: typed(cells) for name, cells in columns.items()}).to_parquet(path)


def write_table(columns: Columns, path: Path | None) -> None:
    """To a file, in the format of its suffix (CSV unless .tsv, .xlsx or .parquet), or to stdout."""
    if path is None or str(path) == "-":
        _delimited(columns, sys.stdout, ",")
        sys.stdout.flush()
        return
    suffix = path.suffix.lower()
    with replacing(path) as scratch:
        if suffix in (".xlsx", ".parquet"):
            (_workbook if suffix == ".xlsx" else _parquet)(columns, scratch)
        else:
            with scratch.open("w", encoding="utf-8", newline="") as file:
                _delimited(columns, file, "\t" if suffix == ".tsv" else ",")
