"""Writing a table for a user. Cells keep their types, and text stays text in a spreadsheet."""

import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import pyarrow as pa

from svskde.files.atomic import STANDARD_OUTPUT, failures_naming, replacing
from svskde.files.reading.names import repeated
from svskde.files.reading.table import Column
from svskde.files.replaceable import TABLE, check_replaceable
from svskde.files.writing.delimited import unpacked_name, write_csv
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

_TYPED = (".xlsx", ".parquet")
_READ_ONLY = (".xls", ".xlsb", ".xlsm", ".ods", ".dta", ".rds", ".rda", ".rdata")


def number_column(name: str, values: Array) -> Column:
    """NaN becomes an empty cell."""
    return Column(name, pa.chunked_array([pa.array(values, from_pandas=True)]))


def is_typed(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in _TYPED


def check_format(path: Path | None) -> None:
    """CSV under the name of another format would only puzzle the program that opens it."""
    if path is None:
        return
    inner = unpacked_name(path)
    if inner.suffix.lower() in _READ_ONLY or (inner != path and is_typed(inner)):
        raise ValueError(f"Cannot write {path}. End its name in .csv, .tsv, .xlsx or .parquet.")
    check_replaceable(path, TABLE)


def _parquet(
    columns: Sequence[Column], metadata: dict[bytes, bytes] | None, file: IO[bytes]
) -> None:
    from pyarrow import parquet

    fields = [
        (column.stored_as or pa.field(column.name, pa.null())).with_type(column.cells.type)
        for column in columns
    ]
    if twice := repeated([field.name for field in fields]):
        raise ValueError(
            f"Parquet needs distinct names, unlike {listed(sorted(twice))}. Write CSV."
        )
    table = pa.table([column.cells for column in columns], schema=pa.schema(fields, metadata))
    parquet.write_table(table, file)


def write_table(
    columns: Sequence[Column], path: Path | None, metadata: dict[bytes, bytes] | None = None
) -> None:
    """To a file, in the format of its suffix, or as CSV to stdout. `metadata` is for Parquet."""
    if path is None or str(path) == "-":
        if isinstance(sys.stdout, io.TextIOWrapper):
            # On Windows, a line break inside a cell would be changed too.
            sys.stdout.reconfigure(newline="")
        with failures_naming(STANDARD_OUTPUT):
            write_csv(columns, Path(), sys.stdout)
            sys.stdout.flush()
        return
    check_format(path)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".xlsx":
            from svskde.files.writing.workbook import write_workbook

            write_workbook(columns, file)
        elif path.suffix.lower() == ".parquet":
            _parquet(columns, metadata, file)
        else:
            write_csv(columns, path, file)
