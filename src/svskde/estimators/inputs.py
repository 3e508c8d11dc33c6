"""Checks on what callers pass in. Each error names its cause."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from svskde.core.errors import listed
from svskde.core.types import Array


def column_names(table: Any) -> list[str] | None:
    """A DataFrame's column names. As in scikit-learn, they count only if all are strings."""
    columns = list(getattr(table, "columns", []))
    if not columns or not all(isinstance(name, str) for name in columns):
        return None
    if repeated := [name for name in dict.fromkeys(columns) if columns.count(name) > 1]:
        raise ValueError(f"Column names must be unique, but {listed(repeated)} is repeated.")
    return [str(name) for name in columns]


def as_rows(table: Any) -> Array:
    """A finite float64 matrix. It may be the caller's own, so never write to it."""
    if isinstance(table, pd.DataFrame):
        text = [name for name, column in table.items() if not _is_numeric(column)]
        if text:
            raise ValueError(f"Columns must be numeric, but {listed(text)} is not.")
    rows = check_array(table, dtype=np.float64, order="C", ensure_all_finite=False, input_name="X")
    for problem, found in (("NaN (missing)", np.isnan), ("infinity", np.isinf)):
        if (cells := found(rows)).any():
            row, column = np.argwhere(cells)[0].tolist()
            name = (column_names(table) or range(rows.shape[1]))[column]
            raise ValueError(
                f"X contains {problem} in {cells.sum()} of its values, first at row {row} of "
                f"column {name!r}. Drop or fill those rows."
            )
    return rows


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype.kind in "mM":
        return False
    try:
        pd.to_numeric(column)
    except (TypeError, ValueError):
        return False
    return True


def training_rows(table: Any, sample_weight: Any) -> tuple[Array, Array, list[str] | None]:
    """A copy of the rows that have weight, their weights scaled to sum to one, and the names."""
    names = column_names(table)
    rows = as_rows(table)
    weights = row_weights(sample_weight, len(rows))
    mass = weights / weights.max()
    rows, mass = rows[mass > 0], mass[mass > 0] / mass.sum()
    if len(rows) < 2:
        raise ValueError("A density needs at least 2 rows, but X has 1 sample with any weight.")
    if mass.max() > 1 - 1e-9:
        raise ValueError("One row holds all but a trace of sample_weight; a density needs more.")
    with np.errstate(over="ignore"):
        reach = np.ptp(rows, axis=0)
    # A range of a few units in the last place is the residue of arithmetic, not variation.
    constant = reach <= 4 * np.spacing(np.abs(rows).max(axis=0))
    for flagged, problem in ((constant, "constant"), (np.isinf(reach), "too wide for a float")):
        if flagged.any():
            labels = [names[j] if names else j for j in np.flatnonzero(flagged).tolist()]
            raise ValueError(
                f"Column {listed(labels)} is {problem}, so it has no density. Leave it out."
            )
    return rows, mass, names


def row_weights(sample_weight: Any, count: int) -> Array:
    if sample_weight is None:
        return np.ones(count)
    weights = np.asarray(sample_weight, dtype=np.float64)
    if weights.shape != (count,):
        raise ValueError(f"sample_weight must have shape ({count},), not {weights.shape}.")
    if not np.isfinite(weights).all() or (weights < 0).any():
        raise ValueError("sample_weight must be finite and not negative.")
    if not weights.any():
        raise ValueError("sample_weight must contain at least one non-zero weight.")
    return weights


def positions(columns: Sequence[Any], names: Sequence[str] | None, size: int) -> list[int]:
    """Resolve column names or positions."""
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
