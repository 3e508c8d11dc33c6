"""Writing CSV and TSV, plain or compressed."""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from svskde.files import escape
from svskde.files.reading.table import Column, zero_padded
from svskde.files.writing.values import as_text, values_of

_COMPRESSIONS: dict[str, dict[str, Any]] = {
    ".gz": {"method": "gzip", "compresslevel": 6, "filename": "", "mtime": 0},
    ".bz2": {"method": "bz2"},
    ".xz": {"method": "xz", "preset": 2},
    ".zip": {"method": "zip"},
}


def _texts(column: Column, guard: Callable[[str], str]) -> pa.Array:
    cells = zero_padded(column.cells, column.number_format)
    if cells.type not in (pa.string(), pa.large_string()):
        cells = pa.chunked_array([map(as_text, values_of(cells))], pa.string())
    texts = cells.combine_chunks().fill_null("")
    is_odd = pc.match_substring_regex(texts, r"[\x00-\x1f\x7f-\x{9f}]|^(-[0-9.]*[^0-9.]|[^\w-])")
    guarded = pa.array(map(guard, texts.filter(is_odd).to_pylist()), texts.type)
    return pc.replace_with_mask(texts, is_odd, guarded)


def unpacked_name(path: Path) -> Path:
    """The name without the suffix of its compression, if it has one."""
    return Path(path.stem) if path.suffix.lower() in _COMPRESSIONS else path


def write_csv(columns: Sequence[Column], path: Path, file: IO[Any]) -> None:
    """`path` is the name whose suffixes give the delimiter and the compression."""
    guard = escape.terminal if file.isatty() else escape.guard_formula
    texts, inner = [_texts(column, guard) for column in columns], unpacked_name(path)
    compression = _COMPRESSIONS.get(path.suffix.lower())
    if path.suffix.lower() == ".zip":
        compression = {"method": "zip", "archive_name": inner.stem + (inner.suffix or ".csv")}
    # Unless it quotes every cell, the csv module leaves a bare carriage return unquoted.
    has_return = any(pc.any(pc.match_substring(own, "\r")).as_py() for own in texts)
    pd.DataFrame(dict(enumerate(map(pd.arrays.ArrowExtensionArray, texts)))).to_csv(
        file,
        sep="\t" if inner.suffix.lower() == ".tsv" else ",",
        header=[guard(column.name) for column in columns],
        index=False,
        compression=compression,
        quoting=csv.QUOTE_ALL if has_return else csv.QUOTE_MINIMAL,
        lineterminator="\n",
    )
