"""Choosing a table's columns, and turning their cells into numbers or labels."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from svskde.io.reading import cells, labels, numbers, suspects
from svskde.io.reading.marks import DecimalMarks
from svskde.io.reading.table import Column, Table, reading_threads
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

_TEXT, _CATEGORIES, _NESTED, _IDS = "text or empty", "categories", "nested", "IDs"
_FREE_TEXT = "names or free text"
_HABITS = {
    cells.FLAGGED: "Dropped the flags after numbers",
    cells.ACCOUNTING: "Took brackets or a trailing minus for a negative sign",
}


@dataclass(frozen=True)
class Numbers:
    """The chosen columns. The index of `values` holds the rows' positions in the table."""

    values: pd.DataFrame
    notices: list[str]


@dataclass(frozen=True)
class Tolerance:
    """What a model can take beyond complete numbers.

    Text is read as labels if it is named and `named_labels` is set, or anywhere with `all_labels`.
    The columns in `known` are always labels, and have these.
    """

    gaps: bool = False
    named_labels: bool = False
    all_labels: bool = False
    known: Mapping[str, Collection[Any]] = field(default_factory=dict)

    def reads_labels(
        self, name: str, column: Column, is_named: bool, missing: Sequence[str]
    ) -> bool:
        if name in self.known:
            return not pa.types.is_nested(column.cells.type)
        if not (self.all_labels or (is_named and self.named_labels)):
            return False
        if pa.types.is_dictionary(column.cells.type) and not self.all_labels:
            # A factor of numbers that was asked for is those numbers.
            column = replace(column, cells=column.cells.cast(column.cells.type.value_type))
        return labels.may_be_labels(column) and why_not_numbers(column, missing) is not None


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
    table: Table, names: Sequence[str], values: Array, drop: bool, keep: bool, notices: list[str]
) -> pd.DataFrame:
    """`values` has a row for each column. Rows are dropped in place, since it may be large."""
    gaps = np.zeros(values.shape[1], np.int16)
    for column in values:
        gaps += np.isnan(column)
    count, rows, total = gaps.sum(), np.count_nonzero(gaps), len(gaps)
    if count and keep and not drop:
        notices.append(f"{rows} of {total} rows have missing values, and are kept.")
    if not count or (keep and not drop):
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


@dataclass(frozen=True)
class _Candidate:
    name: str
    column: Column
    is_labels: bool


def _candidates(
    table: Table,
    wanted: Sequence[str],
    exclude: Sequence[str],
    tolerance: Tolerance,
    left_out: dict[str, list[str]],
) -> list[_Candidate]:
    if unknown := [name for name in (*wanted, *exclude) if not table.has(name)]:
        raise ValueError(
            f"There is no column {listed(unknown)}. The table has {listed(table.names, 30)}."
        )
    chosen, missing = [], table.options.missing
    for name in (name for name in dict.fromkeys(wanted) if name not in exclude):
        is_labels = tolerance.reads_labels(name, column := table.column(name), True, missing)
        chosen.append(
            _Candidate(name, column if is_labels else _as_text_or_numbers(column), is_labels)
        )
    if wanted:
        return chosen
    excluded = {name if name in table.names else table.column(name).name for name in exclude}
    for column in (column for column in table.columns if column.name not in excluded):
        is_labels = tolerance.reads_labels(column.name, column, False, missing)
        if not is_labels and (reason := why_not_numbers(column, missing)):
            left_out[reason].append(column.name)
        else:
            chosen.append(_Candidate(column.name, column, is_labels))
    return chosen


def _why_left_out(candidate: _Candidate, values: Array, found: list[Any]) -> str | None:
    if not candidate.is_labels:
        return _IDS if suspects.is_identifier(candidate.column, values) else None
    return _TEXT if not found else _FREE_TEXT if labels.is_free_text(found, values) else None


def _left_out_notices(left_out: dict[str, list[str]], tolerance: Tolerance) -> list[str]:
    hints = dict.fromkeys((_IDS, _CATEGORIES, _FREE_TEXT), " Use --columns to keep one.")
    if tolerance.named_labels and not tolerance.all_labels:
        hints |= dict.fromkeys(
            (_TEXT, _CATEGORIES), " Use --categories or --columns to model labels."
        )
    return [
        f"Left out, as {reason}: {listed(left, 30)}.{hints.get(reason, '')}"
        for reason, left in left_out.items()
    ]


def numeric_columns(
    table: Table,
    wanted: Sequence[str] | None = None,
    drop_missing: bool = False,
    exclude: Sequence[str] = (),
    tolerance: Tolerance | None = None,
) -> Numbers:
    """The `wanted` columns, or else all that hold measurements or what `tolerance` admits."""
    left_out: dict[str, list[str]] = defaultdict(list)
    tolerance, marks, missing = tolerance or Tolerance(), DecimalMarks(table), table.options.missing
    candidates = _candidates(table, wanted or (), exclude, tolerance, left_out)
    values = np.empty((len(candidates), len(table.lines)))
    names: list[str] = []
    remarks, padded, labelled = [], [], {}
    decimals = ["." if own.is_labels else marks.of(own.column) for own in candidates]

    def convert(j: int) -> tuple[list[int], list[str], list[Any]]:
        """The cells that are stray text, remarks, and the labels."""
        column, known = candidates[j].column, tolerance.known.get(candidates[j].name, ())
        if candidates[j].is_labels:
            return [], [], labels.convert(column, missing, known, values[j])
        findings = numbers.convert(column, decimals[j], missing, values[j])
        return findings.text, _remarks(table, column, values[j], findings.habits), []

    with ThreadPoolExecutor(reading_threads()) as pool:
        converted = list(pool.map(convert, range(len(candidates))))
    for candidate, own, (text, said, found) in zip(candidates, values, converted, strict=True):
        name, column = candidate.name, candidate.column
        if not wanted and (reason := _why_left_out(candidate, own, found)):
            left_out[reason].append(name)
            continue
        # A model finds its columns by name, so that of a used one must be its alone.
        table.column(name)
        _check_cells(table, column, own, text)
        remarks += said
        if candidate.is_labels:
            labelled[name] = np.array([*found, None], dtype=object)
        elif not wanted and suspects.is_padded(column, own):
            padded.append(name)
        if candidates[len(names)] is not candidate:
            values[len(names)] = own
        names.append(name)
    notices = [*table.notices, *_left_out_notices(left_out, tolerance)]
    if padded:
        notices.append(
            f"Took for readings, despite leading zeros: {listed(padded)}. See --exclude."
        )
    if not names:
        raise ValueError(" ".join(["The table has no numeric columns to use.", *notices]))
    notices += remarks
    frame = _complete(table, names, values[: len(names)], drop_missing, tolerance.gaps, notices)
    for name, known_labels in labelled.items():
        frame[name] = pd.Categorical(known_labels[frame[name].fillna(-1).astype(int)])
    return Numbers(frame, notices)
