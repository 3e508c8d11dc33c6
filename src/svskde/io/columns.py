"""Choosing a table's measured columns, and turning their cells into numbers."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from svskde.core.errors import listed
from svskde.core.types import Array
from svskde.io.reading import cells, numbers, suspects
from svskde.io.reading.marks import DecimalMarks
from svskde.io.reading.table import Column, Table, reading_threads

_TEXT, _CATEGORIES, _NESTED, _IDS = "text or empty", "categories", "nested", "IDs"
_HABITS = {
    cells.FLAGGED: "Dropped the flags after numbers",
    cells.ACCOUNTING: "Took brackets or a trailing minus for a negative sign",
}


@dataclass(frozen=True)
class Numbers:
    """The chosen columns. The index of `values` holds the rows' positions in the table."""

    values: pd.DataFrame
    notices: list[str]


def why_not_numbers(column: Column, missing: Sequence[str] = ()) -> str | None:
    """The kind of a column that is left out unless the user names it."""
    if pa.types.is_dictionary(column.cells.type):
        return _CATEGORIES
    if pa.types.is_nested(column.cells.type):
        return _NESTED
    if column.is_text:
        gaps = {text.strip() for text in missing if not cells.is_number(text)}
        sample = [cell for cell in numbers.sample_of(column) if cell.strip() not in gaps]
        return None if cells.mostly_numbers(sample) else _TEXT
    if not numbers.is_typed_number(column):
        return _TEXT
    has_number = pc.any(pc.invert(pc.is_null(column.cells, nan_is_null=True))).as_py()
    return None if has_number else _TEXT


def _as_text_or_numbers(column: Column) -> Column:
    """A category that was asked for is read by its labels."""
    kind = column.cells.type
    if pa.types.is_dictionary(kind):
        column = replace(column, cells=column.cells.cast(kind.value_type))
    elif pa.types.is_null(kind):
        column = replace(column, cells=column.cells.cast(pa.float64()))
    if column.is_text or numbers.is_typed_number(column):
        return column
    raise ValueError(f"Column {column.name!r} holds {column.cells.type}, and not numbers.")


def _place(table: Table, column: Column, row: int) -> str:
    cell = column.cells[int(row)].as_py()
    shown = cell.strip()[:80] if isinstance(cell, str) else cell
    return f"{table.lines[row]}, column {column.name!r}: {shown!r}"


def _check_cells(table: Table, column: Column, values: Array, text: list[int]) -> None:
    for rows, problem in (
        (text, "is not a number"),
        (np.flatnonzero(np.isinf(values)).tolist(), "is infinite"),
    ):
        if rows:
            more = f" {len(rows) - 1} more cells of that column are like it." * (len(rows) > 1)
            raise ValueError(
                f"Row {_place(table, column, rows[0])} {problem}.{more} "
                "If it marks a missing value, declare it with --missing."
            )


def _remarks(table: Table, column: Column, values: Array, habits: dict[str, int]) -> list[str]:
    remarks = [
        f"{_HABITS[habit]}, first at row {_place(table, column, row)}."
        for habit, row in habits.items()
    ]
    if (code := suspects.sentinel(values)) is not None:
        count, shown = np.count_nonzero(values == code), repr(code).removesuffix(".0")
        if column.cells.type == pa.float32():
            shown = str(np.float32(code)).removesuffix(".0")
        remarks.append(
            f"Column {column.name!r} has {shown} in {count} of {len(values)} rows, far from its "
            f"other values. If that marks a missing value, use --missing {shown}."
        )
    return remarks


def _complete(
    table: Table, names: Sequence[str], values: Array, drop: bool, notices: list[str]
) -> pd.DataFrame:
    """`values` has a row for each column. Rows are dropped in place, since it may be large."""
    gaps = np.zeros(values.shape[1], np.int16)
    for column in values:
        gaps += np.isnan(column)
    count, rows, total = gaps.sum(), np.count_nonzero(gaps), len(gaps)
    if not count:
        return pd.DataFrame(values.T, columns=list(names), copy=False)
    if not drop:
        row = np.argmax(gaps > 0)
        raise ValueError(
            f"{count} missing value{'s' * int(count > 1)} in {rows} of {total} rows, first at "
            f"row {table.lines[row]}, column {names[int(np.isnan(values[:, row]).argmax())]!r}. "
            "Use --drop-missing to skip such rows."
        )
    if rows == total:
        raise ValueError("Every row has a missing value. Leave out the sparsest columns.")
    notices.append(f"Skipped {rows} of {total} rows, which have missing values.")
    kept = np.flatnonzero(gaps == 0)
    for column in values:
        column[: len(kept)] = column[kept]
    return pd.DataFrame(values[:, : len(kept)].T, kept, list(names), copy=False)


def _candidates(
    table: Table, wanted: Sequence[str], exclude: Sequence[str], left_out: dict[str, list[str]]
) -> list[tuple[str, Column]]:
    if unknown := [name for name in (*wanted, *exclude) if not table.has(name)]:
        raise ValueError(
            f"There is no column {listed(unknown)}. The table has {listed(table.names, 30)}."
        )
    if wanted:
        names = [name for name in dict.fromkeys(wanted) if name not in exclude]
        return [(name, _as_text_or_numbers(table.column(name))) for name in names]
    excluded = {name if name in table.names else table.column(name).name for name in exclude}
    chosen = []
    for column in (column for column in table.columns if column.name not in excluded):
        if reason := why_not_numbers(column, table.options.missing):
            left_out[reason].append(column.name)
        else:
            chosen.append((column.name, column))
    return chosen


def numeric_columns(
    table: Table,
    wanted: Sequence[str] | None = None,
    drop_missing: bool = False,
    exclude: Sequence[str] = (),
) -> Numbers:
    """The `wanted` columns, or else all that hold measurements."""
    left_out: dict[str, list[str]] = defaultdict(list)
    candidates, marks = _candidates(table, wanted or (), exclude, left_out), DecimalMarks(table)
    values = np.empty((len(candidates), len(table.lines)))
    names: list[str] = []
    remarks, padded = [], []
    decimals = [marks.of(column) for _, column in candidates]

    def convert(j: int) -> tuple[numbers.Findings, list[str]]:
        column = candidates[j][1]
        findings = numbers.convert(column, decimals[j], table.options.missing, values[j])
        return findings, _remarks(table, column, values[j], findings.habits)

    with ThreadPoolExecutor(reading_threads()) as pool:
        converted = list(pool.map(convert, range(len(candidates))))
    for (name, column), own, (findings, said) in zip(candidates, values, converted, strict=True):
        if not wanted and suspects.is_identifier(column, own):
            left_out[_IDS].append(name)
            continue
        # A model finds its columns by name, so that of a used one must be its alone.
        table.column(name)
        _check_cells(table, column, own, findings.text)
        remarks += said
        padded += [name] * (not wanted and suspects.is_padded(column, own))
        if _IDS in left_out:
            values[len(names)] = own
        names.append(name)
    notices = list(table.notices)
    for reason, left in left_out.items():
        hint = " Use --columns to keep one." * (reason in (_IDS, _CATEGORIES))
        notices.append(f"Left out, as {reason}: {listed(left, 30)}.{hint}")
    if padded:
        notices.append(
            f"Took for readings, despite leading zeros: {listed(padded)}. See --exclude."
        )
    if not names:
        raise ValueError(" ".join(["The table has no numeric columns to use.", *notices]))
    notices += remarks
    return Numbers(_complete(table, names, values[: len(names)], drop_missing, notices), notices)
