"""Reading a sheet of an xlsx, xls or ods workbook, with its cells' own types."""

import datetime
import zipfile
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from svskde.files import limits
from svskde.files.reading import extents
from svskde.files.reading.body import Body
from svskde.files.reading.candidates import Head
from svskde.files.reading.cells import is_number, text_of
from svskde.files.reading.comments import Comments
from svskde.files.reading.layout import find_layout
from svskde.files.reading.shape import Row, shape_of
from svskde.files.reading.table import Column, Lines, Options, Table
from svskde.files.reading.typed import choose
from svskde.files.reading.unpacking import parsing

_HEAD_ROWS = 1000
_LONGEST_LIST = 30
# A workbook's XML takes about this many times the bytes of the same table as CSV.
_XML_BULK = 4
Values = list[Any]


def _values(book: CalamineWorkbook, archive: zipfile.ZipFile | None, name: str) -> list[Values]:
    if archive:
        extents.check_xlsx(archive, name)
    with parsing(extents.WORKBOOK):
        sheet = book.get_sheet_by_name(name)
    extents.check_sheet(sheet.height, sheet.width)
    return sheet.to_python(skip_empty_area=False)


def _merit(rows: list[Values]) -> tuple[bool, bool, int]:
    """Whether a sheet holds a table of numbers, or else some numbers, and its count of rows.

    A cover sheet has at most a short list, with one number in a row.
    """
    filled = (row for row in rows if any(value != "" for value in row))
    counts = [sum(is_number(text_of(value)) for value in row) for row in islice(filled, 50)]
    is_table = sum(count > 1 for count in counts) > 1 or sum(map(bool, counts)) > _LONGEST_LIST
    return is_table, sum(counts) > 3, len(counts)


def _chosen_sheet(
    file: BytesIO, wanted: str | None, notices: list[str]
) -> tuple[str, list[Values], bool]:
    """Its name and its rows, and whether the workbook is an xlsx file."""
    archive = zipfile.ZipFile(file) if zipfile.is_zipfile(file) else None
    if archive:
        size = sum(info.file_size for info in archive.infolist())
        limits.check_bytes(size // _XML_BULK, "Unpacked, the workbook")
        if "content.xml" in archive.namelist():
            extents.check_ods(archive)
        archive = archive if "xl/workbook.xml" in archive.namelist() else None
    file.seek(0)
    with parsing(f"{extents.WORKBOOK} without a password"):
        book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [s.name for s in sorted(sheets, key=lambda s: s.visible != SheetVisibleEnum.Visible)]
    if wanted is not None:
        return wanted, _values(book, archive, choose(names, wanted, notices)), bool(archive)
    seen: dict[str, list[Values]] = {}
    for name in names:
        seen[name] = _values(book, archive, name)
        if _merit(seen[name])[0]:
            break
    names.sort(key=lambda name: _merit(seen.get(name, [])), reverse=True)
    name = choose([name for name in names if seen.get(name, True)], None, notices)
    return name, seen[name], bool(archive)


def _number_formats(file: BytesIO, name: str, lines: Sequence[int]) -> dict[int, str]:
    """Each column's usual format in these rows. Calamine does not read them."""
    import openpyxl

    formats: dict[int, Counter[str]] = {}
    # They only decorate the numbers, so a workbook that openpyxl refuses goes without.
    with suppress(ValueError), parsing(extents.WORKBOOK):
        sheet = openpyxl.load_workbook(file, read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        for row in sheet.iter_rows(min_row=lines[0], max_row=lines[-1]):
            for j, cell in enumerate(row):
                if cell.value is not None and not isinstance(cell.value, str):
                    formats.setdefault(j, Counter())[cell.number_format] += 1
    usual = {j: counts.most_common(1)[0][0] for j, counts in formats.items()}
    return {j: form for j, form in usual.items() if form != "General"}


def _column(values: Sequence[Any]) -> Column:
    values = [None if value == "" else value for value in values]
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {datetime.date, datetime.datetime}:
        midnight = datetime.time()
        values = [
            datetime.datetime.combine(value, midnight) if type(value) is datetime.date else value
            for value in values
        ]
    elif kinds and kinds <= {int, float}:
        numbers = pa.chunked_array([[v if v is None else float(v) for v in values]], pa.float64())
        # A sheet has one type of number.
        is_whole = all(value is None or (value % 1 == 0 and abs(value) < 2**53) for value in values)
        return Column("", numbers.cast(pa.int64()) if is_whole else numbers)
    elif len(kinds) > 1:
        texts = [None if value is None else text_of(value) for value in values]
        return Column("", pa.chunked_array([texts], pa.string()), mixed=values)
    return Column("", pa.chunked_array([pa.array(values, None if kinds else pa.string())]))


def read_sheet(file: BytesIO, options: Options, notices: list[str]) -> Table:
    name, values, is_xlsx = _chosen_sheet(file, options.sheet, notices)
    wanted = islice(enumerate(values, 1), (options.header_row or 1) - 1, options.last_row)
    rows = {line: row for line, row in wanted if any(text_of(value).strip() for value in row)}
    if not rows:
        raise ValueError("The file has no rows of data.")

    def as_text(line: int) -> Row:
        return Row(line, list(map(text_of, rows[line])))

    def columns_of(lines: Lines) -> list[Column]:
        return [_column(cells) for cells in zip(*(rows[line] for line in lines), strict=True)]

    def is_skipped(line: int) -> bool:
        # Only a row that starts with text can be a comment or a header.
        return isinstance(rows[line][0], str) and body.skips(as_text(line), comments)

    head, comments = list(map(as_text, islice(rows, _HEAD_ROWS))), Comments()
    body = Body(find_layout(Head(head, shape_of(head)), options, notices), options, notices)
    lines = np.array([line for line in rows if line >= body.layout.start and not is_skipped(line)])
    if not (is_data := body.data_among(columns := columns_of(lines), lines)).all():
        # Without the footer's words, a column may be of one type.
        columns = columns_of(lines := lines[is_data])
    formats = _number_formats(file, name, lines[:50].tolist()) if is_xlsx else {}
    columns = [replace(column, number_format=formats.get(j)) for j, column in enumerate(columns)]
    return body.table(columns, lines)
