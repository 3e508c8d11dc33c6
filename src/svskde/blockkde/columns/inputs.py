"""Checks on what callers pass in. Each error names its cause."""

from collections import Counter
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from svskde.blockkde.columns.ties import is_constant
from svskde.numerics.errors import listed
from svskde.numerics.types import Array


def column_names(table: Any) -> list[str] | None:
    """A DataFrame's column names. As in scikit-learn, they count only if all are strings."""
    columns = list(getattr(table, "columns", []))
    if not columns or not all(isinstance(name, str) for name in columns):
        return None
    if repeated := [name for name, count in Counter(columns).items() if count > 1]:
        raise ValueError(f"Column names must be unique, but {listed(repeated)} is repeated.")
    return [str(name) for name in columns]


def column_titles(table: Any) -> list[Any] | None:
    """A DataFrame's column names, if they are distinct texts and numbers, but not all texts."""
    if not isinstance(table, pd.DataFrame) or column_names(table) or not table.columns.is_unique:
        return None
    titles = table.columns.tolist()
    return titles if all(isinstance(title, str | int | float) for title in titles) else None


def unmasked(values: Any) -> Any:
    """A NumPy mask marks missing values. Anything that has none comes back as it is."""
    if not isinstance(values, np.ma.MaskedArray):
        return values
    if not values.mask.any():
        return values.data
    gap = {"m": np.timedelta64("NaT"), "M": np.datetime64("NaT")}.get(values.dtype.kind, np.nan)
    is_typed = values.dtype.kind in "iufmM"
    return np.where(values.mask, gap, values.data if is_typed else values.data.astype(object))


def as_rows(table: Any, allow_gaps: bool = False) -> Array:
    """A float64 matrix with no infinity. It may be the caller's own, so never write to it."""
    names = None
    if isinstance(table, pd.DataFrame):
        names = list(table.columns)
        table = _frame_rows(table)
    rows = unmasked(table)
    if not _is_plain_matrix(rows):
        rows = check_array(
            rows, dtype=np.float64, order="C", ensure_all_finite=False, input_name="X"
        )
    problems = [("NaN (missing)", np.isnan)] * (not allow_gaps) + [("infinity", np.isinf)]
    for problem, found in problems:
        if (cells := found(rows)).any():
            row, column = np.argwhere(cells)[0].tolist()
            raise ValueError(
                f"X contains {problem} in {cells.sum()} of its values, first at row {row} of "
                f"column {(names or range(rows.shape[1]))[column]!r}. Drop or fill those rows."
            )
    return rows


def _is_plain_matrix(rows: Any) -> bool:
    """Whether scikit-learn's checks, which take longer than scoring a point, have nothing to do."""
    is_float = type(rows) is np.ndarray and rows.dtype == np.float64
    return is_float and rows.ndim == 2 and rows.size > 0 and rows.flags.c_contiguous


def _frame_rows(table: pd.DataFrame) -> Array:
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biufc" for dtype in table.dtypes):
        return np.ascontiguousarray(table.to_numpy())
    if text := [name for name, column in table.items() if not _is_numeric(column)]:
        raise ValueError(
            f"Columns must be numeric, but {listed(text)} is not.{_example(table[text[0]])}"
        )
    columns = (pd.to_numeric(column.astype(object)) for _, column in table.items())
    return np.column_stack([column.to_numpy(np.float64, na_value=np.nan) for column in columns])


def _example(column: pd.Series) -> str:
    texts = column.dropna().astype(str)
    odd = texts[pd.to_numeric(texts, errors="coerce").isna()]
    return f" It holds {odd.iloc[0]!r}." if len(odd) else ""


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype.kind in "mM":
        return False
    try:
        pd.to_numeric(column.astype(object))
    except (TypeError, ValueError):
        return False
    return True


def weighted_rows(rows: Array, sample_weight: Any, labels: Sequence[Any]) -> tuple[Array, Array]:
    """A copy of the rows that have weight, and their weights scaled to sum to one."""
    weights = row_weights(sample_weight, len(rows))
    mass = weights / weights.max()
    rows, mass = rows[weights > 0], np.maximum(mass[weights > 0] / mass.sum(), 1e-300)
    if len(rows) < 2:
        raise ValueError("A density needs at least 2 rows, but X has 1 sample with any weight.")
    if mass.max() > 1 - 1e-9:
        raise ValueError("One row holds all but a trace of sample_weight; a density needs more.")
    _refuse(np.isnan(rows).all(axis=0), labels, "empty")
    with np.errstate(over="ignore"):
        _refuse(np.isinf(np.nanmax(rows, 0) - np.nanmin(rows, 0)), labels, "too wide for a float")
    return rows, mass


def training_rows(table: Any, sample_weight: Any) -> tuple[Array, Array]:
    """`weighted_rows` of a table that must be complete and numeric, with no constant column."""
    rows = as_rows(table)
    labels = column_names(table) or range(rows.shape[1])
    rows, mass = weighted_rows(rows, sample_weight, labels)
    refuse_constants(rows, labels)
    return rows, mass


def refuse_constants(rows: Array, labels: Sequence[Any]) -> None:
    _refuse(is_constant(rows), labels, "constant")


def _refuse(flagged: Any, labels: Sequence[Any], problem: str) -> None:
    if flagged.any():
        names = listed(labels[j] for j in np.flatnonzero(flagged).tolist())
        raise ValueError(f"Column {names} is {problem}, so it has no density. Leave it out.")


def row_weights(sample_weight: Any, count: int) -> Array:
    if sample_weight is None:
        return np.ones(count)
    weights = np.asarray(unmasked(sample_weight), dtype=np.float64)
    if weights.shape != (count,):
        raise ValueError(f"sample_weight must have shape ({count},), not {weights.shape}.")
    if not np.isfinite(weights).all() or (weights < 0).any():
        raise ValueError("sample_weight must be finite and not negative.")
    if not weights.any():
        raise ValueError("sample_weight must contain at least one non-zero weight.")
    return weights


def group_numbers(groups: Any, count: int, places: Array) -> Array | None:
    """A number from 0 for the group of each row at `places`."""
    if groups is None:
        return None
    if np.shape(groups) != (count,):
        raise ValueError(
            f"groups must hold one label for each of the {count} rows, not {np.shape(groups)}."
        )
    numbers, distinct = pd.factorize(np.asarray(unmasked(groups))[places])
    if (numbers < 0).any():
        raise ValueError(f"groups has no label for row {places[numbers.argmin()]}.")
    if len(distinct) < 2:
        raise ValueError("groups must hold at least 2 groups. For one series, leave it out.")
    return numbers


def positions(columns: Sequence[Any], names: Sequence[Any] | None, size: int) -> list[int]:
    """Resolve column names or positions. A number that could be either is a name."""
    found = []
    for column in columns:
        if names and column in names:
            found.append(names.index(column))
        elif isinstance(column, Integral) and 0 <= int(column) < size:
            found.append(int(column))
        else:
            known = f"{listed(names)}, or " if names else ""
            raise ValueError(f"There is no column {column!r}. Use {known}0 to {size - 1}.")
    if len(set(found)) < len(found):
        raise ValueError(f"A column is named twice in {listed(columns)}.")
    return found


def whole_number(name: str, value: Any, least: int) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be an integer from {least}, not {value!r}.")
    return int(value)


def positive_numbers(name: str, value: Any, shape: tuple[int, ...] | None = None) -> Array:
    """A float array of the given shape, or a non-empty vector."""
    try:
        numbers = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    shaped = numbers.ndim == 1 and numbers.size > 0 if shape is None else numbers.shape == shape
    if not (shaped and np.isfinite(numbers).all() and (numbers > 0).all()):
        wanted = "a positive number" if shape == () else "positive numbers"
        each = f", one for each of {shape[0]} columns" if shape else ""
        raise ValueError(f"{name} must be {wanted}{each}, not {value!r}.")
    return numbers


def generator_from(random_state: Any) -> np.random.Generator:
    """A generator that can spawn, from None, a seed, a Generator or a RandomState."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(int.from_bytes(random_state.bytes(16)))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    return np.random.default_rng(whole_number("random_state", random_state, 0))
