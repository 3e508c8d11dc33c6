"""From the caller's tables to a matrix of numbers, in which a gap is NaN, and back."""

import datetime
import warnings
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from svskde.columns import inputs
from svskde.columns.coding import Coding
from svskde.columns.variable import CATEGORY, CONTINUOUS
from svskde.numerics.types import Array

_STORABLE = (str, bool, int, float, Decimal, pd.Interval, datetime.date)
# Text with more distinct cells than this is looked at twice before it is taken for labels.
_FEW_LABELS = 10


def as_pandas(table: Any) -> Any:
    """Any library's frame or series as pandas'. Anything else comes back as it is."""
    if isinstance(table, np.ndarray | pd.DataFrame | pd.Series | list | tuple):
        return table
    import narwhals.stable.v1 as narwhals

    found = narwhals.from_native(table, eager_only=True, allow_series=True, pass_through=True)
    return found.to_pandas() if isinstance(found, narwhals.DataFrame | narwhals.Series) else table


def like(original: Any, frame: pd.DataFrame) -> Any:
    """The frame, as the kind of table that `original` is."""
    if isinstance(original, pd.DataFrame):
        return frame
    if isinstance(original, pd.Series):
        is_column = frame.shape[1] == 1
        return (frame.iloc[:, 0] if is_column else frame.iloc[0]).rename(original.name)
    if as_pandas(original) is original:
        return frame.to_numpy().reshape(np.shape(original))
    import narwhals.stable.v1 as narwhals
    import pyarrow

    wrapped = narwhals.from_native(original, eager_only=True, allow_series=True)
    arrow = pyarrow.Table.from_pandas(frame, preserve_index=False)
    found = narwhals.from_arrow(arrow, backend=narwhals.get_native_namespace(wrapped))
    is_series = isinstance(wrapped, narwhals.Series)
    return (found[found.columns[0]] if is_series else found).to_native()


def with_columns(table: Any) -> Any:
    """A DataFrame, if the table has typed columns or holds text. Else it is left to NumPy."""
    table = as_pandas(table)
    if isinstance(table, pd.Series):
        return table.to_frame()
    if isinstance(table, pd.DataFrame) or getattr(table, "dtype", np.dtype("O")).kind not in "OU":
        return table
    cells = np.asarray(table, dtype=object)
    has_text = cells.ndim == 2 and any(isinstance(cell, str) or cell is None for cell in cells.flat)
    return pd.DataFrame(cells).infer_objects() if has_text else table


def coding_of(column: pd.Series, kind: str | None) -> Coding:
    """`kind` is the caller's word on the column, if there is one."""
    is_labels = None if kind is None else kind == CATEGORY
    dtype = column.dtype
    plain = Coding(str(dtype) if dtype.kind in "iu" and kind != CONTINUOUS else "float64")
    if is_labels is False or dtype.kind in "iufc":
        return plain
    if dtype.kind in "mM" and not is_labels:
        raise ValueError(
            f"Columns must be numbers or labels, but {column.name!r} is not. Turn dates and times "
            "into numbers, such as days since a start."
        )
    if isinstance(dtype, pd.CategoricalDtype):
        return Coding("category", _storable(dtype.categories, column.name), bool(dtype.ordered))
    try:
        distinct = pd.Series(column.dropna().unique())
    except TypeError as error:
        raise ValueError(f"Column {column.name!r} holds lists or the like, not labels.") from error
    if is_labels is None and _is_numbers(distinct, column):
        return plain
    labels = sorted(
        _storable(distinct, column.name), key=lambda label: (type(label).__name__, label)
    )
    return Coding(str(dtype), tuple(labels))


def _is_numbers(distinct: pd.Series, column: pd.Series) -> bool:
    """Whether untyped cells are numbers. A stray word among them is then an error, not a label."""
    content = pd.api.types.infer_dtype(distinct)
    if content in ("integer", "floating", "mixed-integer-float", "decimal", "empty"):
        return True
    if content == "boolean" or len(distinct) <= min(_FEW_LABELS, column.count() / 3):
        return False
    share = pd.to_numeric(distinct.astype(str), errors="coerce").notna().mean()
    if share <= 0.8 and len(distinct) > max(5 * _FEW_LABELS, 0.9 * column.count()):
        warnings.warn(
            f"Nearly every row has a label of its own in column {column.name!r}. If those are IDs "
            "or free text, leave the column out: draws would repeat them.",
            stacklevel=7,
        )
    return bool(share > 0.8)


def _storable(labels: Any, name: Any) -> tuple[Any, ...]:
    found = tuple(label.item() if isinstance(label, np.generic) else label for label in labels)
    for label in found:
        if not isinstance(label, _STORABLE):
            raise ValueError(
                f"Column {name!r} has the label {label!r}. A label must be text, a number, a "
                "boolean, a date or an interval."
            )
    return found


def coded(table: Any, codings: Sequence[Coding] | None, allow_gaps: bool) -> Array:
    """A float64 matrix. It may be the caller's own, so never write to it."""
    if codings and any(coding.labels for coding in codings):
        frame = pd.DataFrame(table)
        if frame.shape[1] == len(codings):
            pairs = zip(codings, frame.items(), strict=True)
            columns = [_places(own, c) if own.labels else c.array for own, (_, c) in pairs]
            table = pd.DataFrame(dict(enumerate(columns))).set_axis(frame.columns, axis=1)
        else:
            return np.empty(frame.shape)
    return inputs.as_rows(table, allow_gaps)


def _places(coding: Coding, column: pd.Series) -> Array:
    codes, distinct = pd.factorize(column)
    return np.array([*map(coding.place_of, distinct), np.nan])[codes]


def decoded(values: Array, coding: Coding) -> Any:
    """One column without gaps, in the caller's type where that can hold it."""
    if coding.dtype == "category":
        categories = pd.Index(coding.labels, tupleize_cols=False)
        return pd.Categorical.from_codes(values.astype(int), categories, coding.is_ordered)
    if coding.labels:
        labels = pd.Series(coding.labels, dtype=object)
        with suppress(TypeError, ValueError):
            labels = labels.astype(coding.dtype)
        return labels.iloc[values.astype(int)].reset_index(drop=True)
    if coding.dtype == "float64" or (values != np.round(values)).any():
        return values
    whole = pd.Series(values.astype(np.int64))
    with suppress(TypeError, ValueError):
        if ((typed := whole.astype(coding.dtype)) == whole).all():
            return typed
    return whole


def as_frame(rows: Array, codings: Sequence[Coding], names: Sequence[str] | None) -> pd.DataFrame:
    columns = {j: decoded(rows[:, j], coding) for j, coding in enumerate(codings)}
    return pd.DataFrame(columns).set_axis(list(names or range(len(codings))), axis=1)


def filled(column: pd.Series, is_gap: Array, values: Array, coding: Coding) -> pd.Series:
    """The column with these values in its gaps, and of its own type where that can hold them."""
    new, dtype = pd.Series(decoded(values, coding)).astype(object), column.dtype
    cells = column.astype(object).to_numpy(copy=True)
    cells[is_gap] = new
    found = pd.Series(cells, column.index, dtype=object, name=column.name)
    if isinstance(dtype, pd.CategoricalDtype):
        unknown = [label for label in new.unique() if label not in dtype.categories]
        dtype = column.cat.add_categories(unknown).dtype if unknown else dtype
    if coding.labels and dtype.kind == "f":
        return found.infer_objects()
    with suppress(TypeError, ValueError):
        typed = found.astype(dtype)
        if dtype.kind == "f" or (typed.astype(object)[is_gap].to_numpy() == new.to_numpy()).all():
            return typed
    return found.infer_objects()
