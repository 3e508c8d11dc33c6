"""Putting values into the gaps of the caller's table, and leaving all else as it is."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from svskde.blockkde.columns.clock import DURATION, OFFSET, TIME, sort_of
from svskde.blockkde.columns.frames import as_pandas
from svskde.numerics.types import Array

# By the place of a column: which of its cells are gaps, and their new values.
Fills = dict[int, tuple[Array, pd.Series]]
_ISO = re.compile(r"\d{8}|\d{4}(-\d\d){1,2}([ T]\d\d(:\d\d){1,2}(\.\d{1,9})? ?(Z|[+-][\d:]+)?)?")


def with_fills(original: Any, frame: pd.DataFrame, fills: Fills) -> Any:
    """A copy of `original`, which `frame` is in pandas' form."""
    fills = {j: (gaps, written_like(frame.iloc[:, j], new)) for j, (gaps, new) in fills.items()}
    if not isinstance(original, np.ndarray) and as_pandas(original) is not original:
        return _in_own_library(original, fills)
    frame = frame.copy()
    for place, fill in fills.items():
        frame.isetitem(place, _in_pandas(frame.iloc[:, place], *fill))
    if isinstance(original, pd.Series):
        if frame.shape[1] == 1:
            return frame.iloc[:, 0].rename(original.name)
        return frame.iloc[0].rename(original.name)
    return (
        frame
        if isinstance(original, pd.DataFrame)
        else frame.to_numpy().reshape(np.shape(original))
    )


def written_like(column: pd.Series, new: pd.Series) -> pd.Series:
    """New dates for a column of ISO text get the form, and the offset, of its longest cell."""
    if not sort_of(new) or pd.api.types.infer_dtype(column) != "string" or column.isna().all():
        return new
    example = max(column.dropna().str.strip(), key=len)
    if sort_of(new) in (DURATION, TIME) or not _ISO.fullmatch(example):
        return new.map(str)
    end = found.start(1) if (found := OFFSET.search(example)) else len(example)
    zone = pd.Timestamp(example).tz

    def written(value: pd.Timestamp) -> str:
        value = value.tz_convert(zone) if value.tz and zone else value
        digits = iter(f"{value.year:04}{value:%m%d%H%M%S%f}{value.nanosecond:03}")
        return re.sub(r"\d", lambda _: next(digits), example[:end]) + example[end:]

    return pd.Series([written(pd.Timestamp(value)) for value in new], dtype=object)


def _in_own_library(original: Any, fills: Fills) -> Any:
    import narwhals.stable.v1 as narwhals

    wrapped = narwhals.from_native(original, eager_only=True, allow_series=True)
    frame = wrapped.to_frame() if isinstance(wrapped, narwhals.Series) else wrapped
    for place, fill in fills.items():
        name = frame.columns[place]
        stored = frame.select(name).to_arrow()
        cells = _in_arrow(stored[0], *fill)
        # The field's metadata may hold the library's own type.
        schema = pa.schema([stored.field(0).with_type(cells.type)])
        new = narwhals.from_arrow(pa.table([cells], schema=schema), backend=frame.implementation)
        if new[name].null_count():
            raise ValueError(f"Column {name!r} lacks some of the model's labels in its type.")
        frame = frame.with_columns(new[name])
    return (frame[frame.columns[0]] if isinstance(wrapped, narwhals.Series) else frame).to_native()


def _whole(new: pd.Series, dtype: Any) -> pd.Series:
    """Numbers as the nearest that an integer type holds. Labels stay as they are."""
    if new.dtype.kind not in "iuf":
        return new
    ends = np.iinfo(dtype)
    return pd.Series(
        [min(max(round(value), ends.min), ends.max) for value in new.tolist()], dtype=object
    )


def _in_arrow(column: pa.ChunkedArray, is_gap: Array, new: pd.Series) -> pa.Array:
    old, kind = column.combine_chunks(), column.type
    plain = kind.value_type if pa.types.is_dictionary(kind) else kind
    if pa.types.is_integer(plain):
        new = _whole(new, plain.to_pandas_dtype())
    cells = pa.array(new.astype(object) if new.dtype == "category" else new, from_pandas=True)
    if is_gap.all() and pa.types.is_null(kind):
        return cells
    try:
        cells = cells.cast(plain, safe=False)
        cells = cells if plain is kind else cells.dictionary_encode().cast(kind)
    except pa.ArrowException:
        if is_gap.all():
            return cells
        raise ValueError(
            f"A column of type {kind} cannot hold the value {new.iloc[0]!r}."
        ) from None
    places = np.where(is_gap, len(old) + np.cumsum(is_gap) - 1, np.arange(len(old)))
    return pa.concat_arrays([old, cells]).take(places)


def _in_pandas(column: pd.Series, is_gap: Array, new: pd.Series) -> pd.Series:
    dtype, content = column.dtype, pd.api.types.infer_dtype(column)
    if isinstance(dtype, pd.ArrowDtype):
        filled = _in_arrow(pa.chunked_array(pa.array(column)), is_gap, new)
        return pd.Series(pd.arrays.ArrowExtensionArray(filled), column.index)
    if content == "integer":
        new = _whole(new, getattr(dtype, "numpy_dtype", np.int64))
    elif content == "decimal":
        new = new.map(lambda value: Decimal(str(value)))
    elif isinstance(dtype, pd.CategoricalDtype):
        unknown = [label for label in new.unique() if label not in dtype.categories]
        dtype = column.cat.add_categories(unknown).dtype if unknown else dtype
    cells = column.astype(object).to_numpy(copy=True)
    cells[is_gap] = new.astype(object).to_numpy()
    found = pd.Series(cells, column.index, dtype=object)
    # A column that has only gaps is often of a type that says nothing.
    if not (dtype.kind == "f" and new.dtype.kind not in "iuf" and is_gap.all()):
        with suppress(TypeError, ValueError):
            return found.astype(dtype)
    return found.infer_objects()
