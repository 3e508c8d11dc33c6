"""An output may replace only a file of its own kind, so that a slip of the hand loses no data."""

import re
import zipfile
from pathlib import Path

MODEL, PAGE, TABLE = "a model", "a web page", "a table"
_BOOK = "a workbook with several sheets"
# A model's header is the first member of its archive, whose name starts at this byte.
_FIRST_NAME = 30
_SHEET = re.compile(r"xl/(work|chart)sheets/[^/]+\.xml")


def _kind_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(100)
    if start.startswith(b"PK") and start[_FIRST_NAME:].startswith(b"model.json"):
        return MODEL
    if start.lower().startswith((b"<!doctype html", b"<html")):
        return PAGE
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return _BOOK if sum(map(bool, map(_SHEET.fullmatch, archive.namelist()))) > 1 else TABLE
    return TABLE


def check_replaceable(path: Path | None, kind: str) -> None:
    if path and path.is_file() and path.stat().st_size and (found := _kind_of(path)) != kind:
        held = "other data" if found == TABLE else found
        raise ValueError(
            f"Will not write {kind} over {path}, which holds {held}. Choose another name, or "
            "delete that file first."
        )
