"""Reading the formats that declare their columns: Parquet and Stata."""

import io
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from svskde.files import limits
from svskde.files.reading.table import ROW_NAMES, Column, Options, Table, column_name
from svskde.files.reading.unpacking import parsing
from svskde.numerics.errors import listed


def choose(names: Sequence[str], wanted: str | None, notices: list[str]) -> str:
    """One of a file's sheets or objects: the first, unless another is wanted."""
    if not names:
        raise ValueError("The file holds no table.")
    if wanted is not None and wanted not in names:
        raise ValueError(f"There is no sheet or object {wanted!r}. The file has {listed(names)}.")
    if wanted is None and len(names) > 1:
        notices.append(f"Read {names[0]!r}, out of {listed(names)}. See --sheet.")
    return names[0] if wanted is None else wanted


def _table(columns: Sequence[Column], options: Options, notices: list[str]) -> Table:
    rows = slice(max(options.first_row - 1, 0), options.last_row)
    lines = np.arange(1, len(columns[0].cells) + 1 if columns else 1)[rows]
    if not len(lines):
        raise ValueError("The file has no rows of data.")
    named = [
        replace(column, name=column_name(column.name, j), cells=column.cells[rows])
        for j, column in enumerate(columns)
    ]
    return Table(named, lines, options, notices)


def _cells(series: pd.Series) -> pa.ChunkedArray:
    try:
        cells = pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError):
        # An R list may hold anything, and Arrow needs one type.
        cells = pa.array([[str(value)] for value in series])
    return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])


def table_of_frame(frame: pd.DataFrame, options: Options, notices: list[str]) -> Table:
    limits.check_size(*frame.shape)
    columns = [Column(str(name), _cells(series)) for name, series in frame.items()]
    if frame.index.dtype.kind not in "iu":
        columns.insert(0, Column(ROW_NAMES, _cells(frame.index.to_series())))
    return _table(columns, options, notices)


def _parquet_column(field: pa.Field, cells: pa.ChunkedArray, kinds: dict[str, str]) -> Column:
    # Arrow restores a categorical only if its labels are text.
    if kinds.get(field.name) == "categorical" and not pa.types.is_dictionary(field.type):
        cells = cells.dictionary_encode()
    if field.type == pa.string_view():
        cells = cells.cast(pa.large_string())
    name = ROW_NAMES if field.name.startswith("__index_level_") else field.name
    return Column(name, cells, stored_as=field)


def read_parquet(file: io.BytesIO, options: Options, notices: list[str]) -> Table:
    from pyarrow import parquet

    with parsing("Parquet"):
        stored = parquet.ParquetFile(file)
        width = len(stored.schema_arrow)
    limits.check_size(stored.metadata.num_rows, width)
    with parsing("Parquet"):
        data = stored.read()
        pandas = data.schema.pandas_metadata or {}
        kinds = {c.get("field_name"): c.get("pandas_type") for c in pandas.get("columns", [])}
        columns = [_parquet_column(*pair, kinds) for pair in zip(data.schema, data, strict=True)]
    index = pandas.get("index_columns", [])
    columns.sort(key=lambda column: column.stored_as is None or column.stored_as.name not in index)
    metadata = dict(data.schema.metadata or {})
    if pandas:
        # pandas would force the name of an added column into the type of the others' names.
        metadata[b"pandas"] = json.dumps(pandas | {"column_indexes": []}).encode()
    return replace(_table(columns, options, notices), metadata=metadata)


def read_stata(content: bytes, options: Options, notices: list[str]) -> Table:
    def read(count: int, **settings: Any) -> pd.DataFrame:
        with parsing("Stata data"), pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            with suppress(StopIteration):
                return reader.read(count, **settings)
            return pd.DataFrame()

    def labels_of(name: str) -> pd.Series:
        with suppress(ValueError):
            return read(count, columns=[name])[name]
        return frame[name].map("{:g}".format, na_action="ignore").astype("category")

    width = max(read(1, convert_categoricals=False).shape[1], 1)
    limits.check_size(0, width)
    count = min(limits.MOST_ROWS, limits.MOST_CELLS // width) + 1
    frame = read(count, convert_categoricals=False)
    limits.check_size(*frame.shape)
    try:
        labelled = dict(read(count).select_dtypes("category").items())
    except ValueError:
        # pandas refuses a column in which two codes share a label, so its codes stand for them.
        labelled = {name: labels_of(name) for name in frame.select_dtypes("number")}
    for name, labels in labelled.items():
        # Labels on a few values, such as 99 for "refused", do not make a category.
        if labels.dtype == "category" and all(isinstance(k, str) for k in labels.cat.categories):
            frame[name] = labels
    return table_of_frame(frame, options, notices)
