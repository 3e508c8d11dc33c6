"""From the caller's tables to a matrix of numbers, in which a gap is NaN, and back."""

import datetime
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from svskde.blockkde.columns import inputs
from svskde.blockkde.columns.clock import MOMENT, fit_clock, sort_of
from svskde.blockkde.columns.coding import Coding, composed
from svskde.blockkde.columns.variable import CATEGORY, CONTINUOUS, DATE
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

_STORABLE = (str, bool, int, float, Decimal, pd.Interval, datetime.date)
# Text with more distinct cells than this is looked at twice before it is taken for labels.
_FEW_LABELS = 10


def as_pandas(table: Any) -> Any:
    """Any library's frame or series as pandas'. Anything else comes back as it is."""
    if isinstance(table, np.ndarray | pd.DataFrame | pd.Series | list | tuple):
        return inputs.unmasked(table)
    import narwhals.stable.v1 as narwhals

    found = narwhals.from_native(table, eager_only=True, allow_series=True, pass_through=True)
    if not isinstance(found, narwhals.DataFrame | narwhals.Series):
        return table
    frame = found.to_frame() if isinstance(found, narwhals.Series) else found
    converted = frame.to_pandas()
    for name, dtype in frame.schema.items():
        # pandas would turn these into floats, which drop digits, and into moments.
        if (dtype.is_integer() and frame[name].null_count()) or dtype == narwhals.Date:
            converted[name] = pd.Series(frame[name].to_list(), dtype=object)
    return converted if frame is found else converted.iloc[:, 0]


def with_columns(table: Any) -> Any:
    """A DataFrame, if the table has typed columns or holds text. Else it is left to NumPy."""
    table = as_pandas(table)
    if isinstance(table, pd.Series):
        return table.to_frame()
    if isinstance(table, np.ndarray) and table.ndim == 2 and table.dtype.kind in "mM":
        return pd.DataFrame(table)
    if isinstance(table, pd.DataFrame) or getattr(table, "dtype", np.dtype("O")).kind not in "OU":
        return table
    cells = np.asarray(table, dtype=object)
    has_text = cells.ndim == 2 and any(
        isinstance(cell, str | datetime.date | None) for cell in cells.flat
    )
    return pd.DataFrame(cells).infer_objects() if has_text else table


def index_of(table: Any, places: Array) -> pd.Index | None:
    """The names of the rows at these places, or None if they are 0, 1, 2 and so on."""
    index = table.index[places] if isinstance(table, pd.DataFrame) else pd.Index(places)
    return None if index.name is None and index.equals(pd.RangeIndex(len(index))) else index


def coding_of(column: pd.Series, kind: str | None) -> Coding:
    """`kind` is the caller's word on the column, if there is one."""
    is_labels = None if kind is None else kind == CATEGORY
    if isinstance(column.dtype, pd.ArrowDtype) and pa.types.is_dictionary(
        column.dtype.pyarrow_dtype
    ):
        column = pa.array(column).to_pandas().rename(column.name)
    dtype = column.dtype
    keeps_type = dtype.kind in "iu" or (dtype.kind == "f" and _is_narrow(dtype))
    plain = Coding(str(dtype) if keeps_type and kind != CONTINUOUS else "float64")
    if not is_labels and (sort := sort_of(column) or (kind == DATE and MOMENT)):
        return Coding(
            str(dtype) if sort_of(column) else "datetime64[us]", clock=fit_clock(column, sort)
        )
    if is_labels is False or dtype.kind in "fc":
        return plain
    if isinstance(dtype, pd.CategoricalDtype):
        return Coding("category", _labels(dtype.categories, column), bool(dtype.ordered))
    if _are_long_codes(column, bool(is_labels)):
        is_labels = True
    elif dtype.kind in "iu":
        return plain
    try:
        distinct = pd.Series(column.dropna().unique())
    except TypeError as error:
        raise ValueError(f"Column {column.name!r} holds lists or the like, not labels.") from error
    if is_labels is None and _is_numbers(distinct, column):
        return plain
    labels = sorted(_labels(distinct, column), key=lambda label: (type(label).__name__, label))
    return Coding(str(dtype), tuple(labels))


def _is_narrow(dtype: Any) -> bool:
    return bool(getattr(dtype, "itemsize", 8) < 8)


def _are_long_codes(column: pd.Series, is_declared: bool) -> bool:
    """Whether these integers are labels that have more digits than a float holds."""
    if pd.api.types.infer_dtype(column) != "integer" or not len(known := column.dropna()):
        return False
    is_long = max(int(known.max()), -int(known.min())) > 2**53
    return is_long and (is_declared or known.nunique() <= len(known) / 3)


def _is_numbers(distinct: pd.Series, column: pd.Series) -> bool:
    """Whether untyped cells are numbers. A stray word among them is then an error, not a label."""
    content = pd.api.types.infer_dtype(distinct)
    if content in ("integer", "floating", "mixed-integer-float", "decimal", "empty"):
        return True
    if content == "boolean" or len(distinct) <= min(_FEW_LABELS, column.count() / 3):
        return False
    return bool(pd.to_numeric(distinct.astype(str), errors="coerce").notna().mean() > 0.8)


def _labels(distinct: Any, column: pd.Series) -> tuple[Any, ...]:
    """Of texts that differ only in their Unicode form, the first stands for all."""
    found: dict[Any, Any] = {}
    alike = defaultdict(list)
    for label in (own.item() if isinstance(own, np.generic) else own for own in distinct):
        if not isinstance(label, _STORABLE):
            raise ValueError(
                f"Column {column.name!r} has the label {label!r}. A label must be text, a number, "
                "a boolean, a date or an interval."
            )
        key = composed(label) if isinstance(label, str) else label
        if key not in found and isinstance(label, str):
            alike[" ".join(composed(label).casefold().split())].append(label)
        found.setdefault(key, label)
    if spellings := [label for own in alike.values() if len(own) > 1 for label in own]:
        warnings.warn(
            f"Column {column.name!r} has labels that differ only in case or padding: "
            f"{listed(spellings)}. They are modelled as different labels.",
            stacklevel=7,
        )
    return tuple(found.values())


def coded(table: Any, codings: Sequence[Coding] | None, allow_gaps: bool) -> Array:
    """A float64 matrix. It may be the caller's own, so never write to it."""
    if codings and not all(coding.is_plain for coding in codings):
        frame = pd.DataFrame(table)
        if frame.shape[1] == len(codings):
            pairs = zip(codings, frame.items(), strict=True)
            columns = [own.numbers_of(c) for own, (_, c) in pairs]
            table = pd.DataFrame(dict(enumerate(columns))).set_axis(frame.columns, axis=1)
        else:
            return np.empty(frame.shape)
    return inputs.as_rows(table, allow_gaps)


def decoded(values: Array, coding: Coding) -> Any:
    """One column, in the caller's type where that can hold it."""
    if len(known := np.flatnonzero(~np.isnan(values))) < len(values):
        return pd.Series(decoded(values[known], coding)).set_axis(known).reindex(range(len(values)))
    if coding.clock:
        return coding.clock.values(values, coding.dtype)
    if coding.dtype == "category":
        categories = pd.Index(coding.labels, tupleize_cols=False)
        return pd.Categorical.from_codes(values.astype(int), categories, coding.is_ordered)
    if coding.labels:
        labels = pd.Series(coding.labels, dtype=object)
        with suppress(TypeError, ValueError):
            labels = labels.astype(coding.dtype)
        return labels.iloc[values.astype(int)].reset_index(drop=True)
    if coding.dtype != "float64" and pd.api.types.is_float_dtype(coding.dtype):
        return pd.Series(values).astype(coding.dtype)
    if coding.dtype == "float64" or (values != np.round(values)).any():
        return values
    if np.abs(values).max(initial=0) >= 2.0**63:
        return values
    whole = pd.Series(values.astype(np.int64))
    with suppress(TypeError, ValueError):
        if ((typed := whole.astype(coding.dtype)) == whole).all():
            return typed
    return whole


def as_frame(rows: Array, codings: Sequence[Coding], names: Sequence[str] | None) -> pd.DataFrame:
    columns = {j: decoded(rows[:, j], coding) for j, coding in enumerate(codings)}
    return pd.DataFrame(columns).set_axis(list(names or range(len(codings))), axis=1)
