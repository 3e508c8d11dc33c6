"""Measuring a workbook's sheets before they are expanded: one far cell could fill the memory."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from svskde.files import limits
from svskde.files.reading.unpacking import parsing

WORKBOOK = "an xlsx, xls or ods workbook"
# There is room for so many rows of titles and notes. The table's own size is checked later.
_SPARE_ROWS = 1000
_XLSX_CELL = re.compile(rb'c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_ROW, _ODS_SHEET = b"<table:table-row", re.compile(rb"<table:table[\s>]")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b")
_ODS_ROWS, _ODS_COLUMNS, _ODS_SPACES = (
    re.compile(name + rb"""\s*=\s*["']\s*\+?(\d+)""")
    for name in (b"number-rows-repeated", b"number-columns-repeated", b"text:c")
)
_ODS_VALUE = re.compile(rb"office:[a-z-]*value")
_LONGEST_ROW = 2**25


def check_sheet(height: int, width: int) -> None:
    """Calamine fills a sheet's whole rectangle."""
    limits.check_size(height - _SPARE_ROWS, min(width, limits.MOST_COLUMNS) - 2)
    if height * width > 2 * limits.MOST_CELLS:
        limits.check_size(height, width)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    with parsing(WORKBOOK), archive.open(name) as part:
        yield from iter(lambda: part.read(2**21), b"")


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file that holds each sheet of an xlsx workbook."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def check_xlsx(archive: zipfile.ZipFile, name: str) -> None:
    from openpyxl.utils import column_index_from_string

    with parsing(WORKBOOK):
        part = _sheet_parts(archive)[name]
    width = 0
    for block in _blocks(archive, part):
        if found := _XLSX_CELL.findall(block):
            with parsing(WORKBOOK):
                letters = {column.decode() for column, _ in found}
                width = max(width, *map(column_index_from_string, letters))
            check_sheet(int(found[-1][1]), width)


def _ods_rows(archive: zipfile.ZipFile) -> Iterator[bytes]:
    """The text of each row, with whatever follows it up to the next."""
    rest = b""
    for block in _blocks(archive, "content.xml"):
        *rows, rest = (rest + block).split(_ODS_ROW)
        if len(rest) > _LONGEST_ROW:
            raise ValueError(f"A row is longer than the limit of {_LONGEST_ROW // 2**20} MB.")
        yield from rows
    yield rest


def _count(pattern: re.Pattern[bytes], text: bytes) -> int:
    return int(found[1][:18]) if (found := pattern.search(text)) else 1


def _ods_extent(row: bytes) -> tuple[int, int]:
    """Up to its last filled cell, the row's width and about its bytes of text."""
    if b"columns-repeated" not in row and b"text:c" not in row:
        return (row.count(b"table-cell ") if _ODS_VALUE.search(row) else 0), len(row) // 4
    place = width = size = 0
    for cell in _ODS_CELL.split(row)[1:]:
        repeats = _count(_ODS_COLUMNS, cell)
        place += repeats
        if _ODS_VALUE.search(cell):
            spaces = sum(int(count[:18]) for count in _ODS_SPACES.findall(cell))
            width, size = place, size + repeats * (len(cell) // 4 + spaces)
    return width, size


def check_ods(archive: zipfile.ZipFile) -> None:
    """A row or a cell may say that it repeats. Calamine expands all sheets at once."""
    place = height = width = size = earlier = 0
    for row in _ods_rows(archive):
        repeats, (own_width, own_size) = _count(_ODS_ROWS, row), _ods_extent(row)
        place += repeats
        if own_width:
            height, width, size = place, max(width, own_width), size + repeats * own_size
            check_sheet(height, width)
            check_sheet((earlier + height * width) // limits.MOST_COLUMNS, limits.MOST_COLUMNS)
            limits.check_bytes(size // 2, "Expanded, the workbook")
        if _ODS_SHEET.search(row):
            place, height, width, earlier = 0, 0, 0, earlier + height * width
