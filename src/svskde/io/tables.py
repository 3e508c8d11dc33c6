"""Reading a user's table from text, xlsx, Parquet or R data."""

import io
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svskde.core.errors import listed
from svskde.io import limits, text
from svskde.io.layout import ROW_NAMES, Table, find_table, unique_names
from svskde.io.numbers import is_number

_R_SUFFIXES = (".rda", ".rdata", ".rds")


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """Third-party parsers raise errors of many types on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ValueError(f"The file is damaged, or is not {kind} ({error}).") from error


def _cell(value: Any) -> Any:
    """A number stays one. Dates, truth values and all else become text."""
    if value is None or (np.ndim(value) == 0 and pd.isna(value)):
        return ""
    return value if isinstance(value, Real) and not isinstance(value, bool) else str(value).strip()


def _choose(options: Mapping[str, Any], wanted: str | None, notices: list[str]) -> Any:
    if not options:
        raise ValueError("The file holds no table.")
    name = next(iter(options)) if wanted is None else wanted
    if name not in options:
        raise ValueError(f"There is no sheet or object {name!r}. The file has {listed(options)}.")
    if wanted is None and len(options) > 1:
        notices.append(f"Read {name!r}, out of {listed(options)}. See --sheet.")
    return options[name]


def _has_numbers(sheet: Any) -> bool:
    return sum(is_number(_cell(value)) for row in islice(sheet.values, 50) for value in row) > 3


def _sheet_rows(content: bytes, sheet: str | None, notices: list[str]) -> list[text.Row]:
    import openpyxl

    with _parsing("an xlsx workbook"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for each in book.worksheets:
            # The size that a sheet declares is often wrong.
            each.reset_dimensions()
        filled = {s.title: s for s in book.worksheets if any(any(row) for row in s.values)}
        # A cover sheet of notes has no numbers, so it goes last.
        filled = dict(sorted(filled.items(), key=lambda item: not _has_numbers(item[1])))
    source, width = enumerate(_choose(filled, sheet, notices).values, 1), 0
    rows: list[text.Row] = []
    while True:
        with _parsing("an xlsx workbook"):
            line, values = next(source, (0, ()))
        if not line:
            return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            width = max(width, len(cells))
            limits.check_size(len(rows) - 100, width)
            rows.append((line, cells))


def _from_frame(frame: pd.DataFrame, notices: list[str]) -> Table:
    limits.check_size(*frame.shape)
    if frame.empty:
        raise ValueError("The file has no rows of data.")
    if frame.index.dtype.kind not in "iu" or frame.index.name:
        labels = [name or ROW_NAMES for name in frame.index.names]
        frame = frame.rename_axis(labels).reset_index(allow_duplicates=True)
    columns = []
    for _, column in frame.items():
        plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
        columns.append(column.tolist() if plain else [_cell(value) for value in column.tolist()])
    named = dict(zip(unique_names(list(frame.columns)), columns, strict=True))
    return Table(named, list(range(1, len(frame) + 1)), notices=notices)


def _parquet_frame(content: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    with _parsing("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
    limits.check_size(file.metadata.num_rows, file.metadata.num_columns)
    with _parsing("Parquet"):
        return file.read().to_pandas()


def _r_frame(content: bytes, suffix: str, name: str | None, notices: list[str]) -> pd.DataFrame:
    import rdata

    constructors = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(np.asarray(days), unit="D"),
        "POSIXct": lambda seconds, _: pd.to_datetime(np.asarray(seconds), unit="s"),
    }
    with _parsing("R data"):
        found = rdata.conversion.convert(
            rdata.parser.parse_data(content, extension=suffix), constructors
        )
    objects = found if isinstance(found, dict) else {"data": found}
    tables = {str(key): value for key, value in objects.items() if getattr(value, "ndim", 0) == 2}
    chosen = _choose(tables, name, notices)
    if isinstance(chosen, np.ndarray):
        return pd.DataFrame(chosen, columns=[f"x{j + 1}" for j in range(chosen.shape[1])])
    return chosen if isinstance(chosen, pd.DataFrame) else chosen.to_pandas().rename_axis(None)


def _content(path: str | Path) -> bytes:
    if str(path) == "-":
        content = sys.stdin.buffer.read(limits.MOST_BYTES + 1)
    else:
        with Path(path).open("rb") as file:
            content = file.read(limits.MOST_BYTES + 1)
    if len(content) > limits.MOST_BYTES:
        raise ValueError(f"The file is larger than the limit of {limits.MOST_BYTES // 2**20} MB.")
    return content


def read_table(
    path: str | Path,
    encoding: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
) -> Table:
    """The format is told from the content, and for R data from the suffix. "-" is stdin."""
    content, suffix = _content(path), Path(path).suffix.lower()
    notices: list[str] = []
    if content.startswith(b"PK\x03\x04"):
        return find_table(_sheet_rows(content, sheet, notices), header_row, None, notices)
    if content.startswith(b"PAR1") and (suffix == ".parquet" or content.endswith(b"PAR1")):
        return _from_frame(_parquet_frame(content), notices)
    if suffix in _R_SUFFIXES:
        return _from_frame(_r_frame(content, suffix, sheet, notices), notices)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if content.startswith(b"\x1f\x8b"):
        raise ValueError("The file is compressed with gzip. Unpack it first.")
    rows, delimiter = text.split(text.decode(content, encoding, notices))
    return find_table(rows, header_row, delimiter, notices)
