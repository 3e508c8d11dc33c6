"""Writing CSV and TSV, plain or compressed."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from svskde.io import escape
from svskde.io.reading.table import Column, zero_padded
from svskde.io.writing.values import as_text, batches, values_of

_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=2),
}


def _texts(column: Column, rows: slice) -> pa.ChunkedArray:
    cells = zero_padded(column.cells[rows], column.number_format)
    if cells.type in (pa.string(), pa.large_string()):
        return cells.cast(pa.string()).fill_null("")
    return pa.chunked_array([[as_text(value) for value in values_of(cells)]], pa.string())


def _fields(texts: pa.ChunkedArray, delimiter: str, guard: Callable[[str], str]) -> list[str]:
    """The cells as CSV has them. The csv module would leave a bare carriage return unquoted."""
    fields: list[str] = texts.to_pylist()
    is_special = pc.match_substring_regex(texts, rf'[{delimiter}"\x00-\x1f\x7f-\x{{9f}}]|^[^\w]')
    for k in pc.indices_nonzero(is_special).to_pylist():
        field = guard(fields[k])
        needs_quotes = any(character in field for character in f'{delimiter}"\r\n')
        fields[k] = '"' + field.replace('"', '""') + '"' if needs_quotes else field
    return fields


def lines_of(columns: Sequence[Column], delimiter: str, is_terminal: bool) -> Iterator[str]:
    guard = escape.terminal if is_terminal else escape.guard_formula
    names = pa.chunked_array([[column.name for column in columns]])
    yield delimiter.join(_fields(names, delimiter, guard)) + "\n"
    for rows in batches(columns):
        fields = [_fields(_texts(column, rows), delimiter, guard) for column in columns]
        yield "".join(delimiter.join(row) + "\n" for row in zip(*fields, strict=True))


def unpacked_name(path: Path) -> Path:
    """The name without the suffix of its compression, if it has one."""
    return Path(path.stem) if path.suffix.lower() in (*_PACKERS, ".zip") else path


def write_text_file(columns: Sequence[Column], path: Path, file: IO[bytes]) -> None:
    suffix, inner, is_terminal = path.suffix.lower(), unpacked_name(path), file.isatty()
    with ExitStack() as stack:
        if suffix == ".zip":
            archive = stack.enter_context(zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED))
            name = inner.name if inner.suffix else f"{inner.name}.csv"
            file = stack.enter_context(archive.open(name, "w", force_zip64=True))
        elif suffix in _PACKERS:
            file = stack.enter_context(_PACKERS[suffix](file))
        for text in lines_of(columns, "\t" if inner.suffix.lower() == ".tsv" else ",", is_terminal):
            file.write(text.encode())
