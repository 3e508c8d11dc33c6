"""Reading Weka's ARFF: declarations of the columns, and then delimited text."""

import re
from dataclasses import replace
from functools import partial

from svskde.io.reading.delimited import read_delimited
from svskde.io.reading.head import next_line
from svskde.io.reading.labels import as_factor
from svskde.io.reading.table import Column, Options, Table
from svskde.io.reading.unpacking import File

_ATTRIBUTE = re.compile(
    r"""(?i)@attribute\s+(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^\s{]+))\s*(\{?)"""
)


def _declarations(file: File) -> tuple[list[tuple[str, bool]], int] | None:
    """Each column's name and whether it has labels, and the first row of data. None if no ARFF."""
    file.seek(0)
    lines = (line.decode().strip() for line in iter(partial(next_line, file), b""))
    said = ((k, text) for k, text in enumerate(lines, 1) if text and not text.startswith("%"))
    if not next(said, (0, ""))[1].lower().startswith("@relation"):
        return None
    columns = []
    for number, text in said:
        if found := _ATTRIBUTE.match(text):
            name = re.sub(r"\\(.)", r"\1", found[1] or found[2] or found[3] or "")
            columns.append((name, bool(found[4])))
        elif text.lower() == "@data":
            if next(said, (0, ""))[1].startswith("{"):
                raise ValueError("The file is sparse ARFF. Save it as ordinary ARFF, or as CSV.")
            return columns, number + 1
        elif not text.startswith("@"):
            break
    return None


def read_arff(file: File, options: Options, keep_text: bool, notices: list[str]) -> Table | None:
    """None if the file, which holds UTF-8, is not ARFF, or its rows belie its declarations."""
    if options.header_row or not (declared := _declarations(file)):
        return None
    columns, start = declared
    rows = f"{max(start, options.first_row)}:{options.last_row or ''}"
    own: list[str] = []
    has_labels = any(is_labels for _, is_labels in columns)
    table = read_delimited(
        file, replace(options, header_row=0, rows=rows), keep_text or has_labels, own
    )
    if len(table.columns) != len(columns):
        return None
    notices += [text for text in own if "no header" not in text and "above the table" not in text]
    named: list[Column] = [
        replace(as_factor(column, "?") if is_labels else column, name=name)
        for column, (name, is_labels) in zip(table.columns, columns, strict=True)
    ]
    return replace(table, columns=named, notices=notices, named=True, is_arff=True)
