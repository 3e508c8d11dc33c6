"""Writing xlsx."""

import datetime
import io
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles.numbers import is_date_format

from svskde.files import escape
from svskde.files.atomic import own_temporary_folder
from svskde.files.reading.table import Column
from svskde.files.writing.values import as_text, values_of

_SHEET_ROWS = 2**20 - 1
_SHEET_CHARACTERS = 32_767
# A sheet shows no more digits of a whole number.
_SHEET_INTEGERS = 10**15
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def _fits_a_sheet(value: Any) -> bool:
    if isinstance(value, datetime.datetime):
        return value.tzinfo is None and value.year >= 1900 and value.microsecond % 1000 == 0
    if isinstance(value, datetime.date):
        return value.year >= 1900
    if isinstance(value, Decimal):
        return Decimal(repr(float(value))) == value and abs(value) < _SHEET_INTEGERS
    if isinstance(value, int):
        return abs(value) < _SHEET_INTEGERS
    return isinstance(value, datetime.time | datetime.timedelta)


def _sheet_cell(sheet: Any, value: Any, column: Column) -> Any:
    """What a sheet cannot hold exactly is written as text."""
    if isinstance(value, float) and math.isfinite(value):
        # openpyxl itself would round to 16 digits.
        cell = WriteOnlyCell(sheet, repr(value))
        cell.data_type = "n"
    elif _fits_a_sheet(value):
        cell = WriteOnlyCell(sheet, value)
    elif text := _NOT_IN_XML.sub(lambda found: escape.terminal(found[0]), as_text(value)):
        if len(text) > _SHEET_CHARACTERS:
            raise ValueError(
                f"Column {column.name!r} has a cell of more than the {_SHEET_CHARACTERS:,} "
                "characters that a sheet holds. Write CSV or Parquet."
            )
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        return cell
    else:
        return None
    if column.number_format and is_date_format(column.number_format) == cell.is_date:
        cell.number_format = column.number_format
    return cell


def write_workbook(columns: Sequence[Column], file: IO[bytes]) -> None:
    if len(columns[0].cells) > _SHEET_ROWS:
        raise ValueError(f"A sheet holds at most {_SHEET_ROWS:,} rows. Write CSV or Parquet.")
    with own_temporary_folder():
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.append([_sheet_cell(sheet, column.name, column) for column in columns])
        for row in zip(*(own.mixed or values_of(own.cells) for own in columns), strict=True):
            sheet.append([_sheet_cell(sheet, *pair) for pair in zip(row, columns, strict=True)])
        # A zip file that fails halfway complains again when it is collected.
        book.save(content := io.BytesIO())
    file.write(content.getbuffer())
