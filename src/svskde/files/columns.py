"""Choosing a table's columns, and turning their cells into numbers, labels or dates."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from svskde.files.reading import cells, dates, kinds, labels, numbers, suspects
from svskde.files.reading.kinds import DATES, LABELS, NUMBERS, Tolerance
from svskde.files.reading.marks import DecimalMarks
from svskde.files.reading.table import Column, Options, Table
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

_HABITS = {
    cells.FLAGGED: "Dropped the flags after numbers",
    cells.ACCOUNTING: "Took brackets or a trailing minus for a negative sign",
}


@dataclass(frozen=True)
class Numbers:
    """The chosen columns. The index of `values` holds the rows' positions in the table."""

    values: pd.DataFrame
    notices: list[str]
    # How each column of dates is written, unless that is ISO's way.
    date_patterns: dict[str, str]


@dataclass
class _Candidate:
    """A column on its way in. `distinct` holds its labels or dates, which its values then count."""

    name: str
    column: Column
    kind: str
    is_named: bool
    distinct: Any = None
    date_pattern: str | None = None
    # The positions of the cells that are text among numbers.
    strays: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # The first cell with a unit that others lack, if there is one.
    odd_unit: int | None = None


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


def _check_for_second_table(table: Table, chosen: Sequence[_Candidate]) -> None:
    """Its header is a row with words in place of all the numbers."""
    numeric = [own for own in chosen if own.kind == NUMBERS]
    rows = set.intersection(*(set(own.strays) for own in numeric)) if numeric else set()
    if not (row := min(rows, default=0)):
        return
    # A title may stand between the blank line and the header.
    tops = [k for k in range(row, max(row - 3, 0), -1) if table.lines[k] > table.lines[k - 1] + 1]
    if tops or len({own.column.cells[row].as_py() for own in numeric}) > 1:
        raise ValueError(
            f"Row {_place(table, numeric[0].column, row)} is not a number. A second table seems to "
            f"start there. Use --rows :{table.lines[min(tops, default=row) - 1]} to read the "
            f"first, or --header-row {table.lines[row]} for the second."
        )


def _check_cells(table: Table, own: _Candidate, values: Array, tolerance: Tolerance) -> None:
    as_labels = f" If the column holds labels, use --kinds {own.name}=category."
    for rows, problem, advice in (
        (own.strays, "is not a number", as_labels * tolerance.named_labels),
        (np.flatnonzero(np.isinf(values)).tolist(), "is infinite", ""),
    ):
        if rows:
            more = f" {len(rows) - 1} more cells of that column are like it." * (len(rows) > 1)
            raise ValueError(
                f"Row {_place(table, own.column, rows[0])} {problem}.{more} "
                f"If it marks a missing value, declare it with --missing.{advice}"
            )


def _check_numbers(table: Table, own: _Candidate, values: Array) -> None:
    """Stop where a cell may not mean the number that it shows."""
    if own.odd_unit is not None:
        raise ValueError(
            f"Row {_place(table, own.column, own.odd_unit)} has a unit or a sign that other cells "
            "of its column lack. Write them all alike, or leave the column out with --exclude."
        )
    if (code := suspects.sentinel(values)) is not None:
        shown = str(np.float32(code) if own.column.cells.type == pa.float32() else code)
        shown, row = shown.removesuffix(".0"), int(np.argmax(values == code))
        settled = (cells.either_way(text) for text in (shown, *table.options.not_missing))
        if (first := next(settled)) not in settled and first:
            raise ValueError(
                f"Row {_place(table, own.column, row)} lies far from the column's other values. If "
                f"it marks a missing value, use --missing {shown}, and else --not-missing {shown}."
            )
    if not own.is_named and suspects.is_padded(own.column, values):
        raise ValueError(
            f"Column {own.name!r} has leading zeros, so it may hold codes. Leave it out with "
            f"--exclude {own.name}, or declare its kind with --kinds, or list it in --columns."
        )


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


def _candidates(
    table: Table, wanted: Sequence[str], exclude: Sequence[str], tolerance: Tolerance
) -> list[_Candidate]:
    """A column whose kind is declared counts as named."""
    if unknown := [name for name in (*wanted, *exclude) if not table.has(name)]:
        raise ValueError(
            f"There is no column {listed(unknown)}. The table has {listed(table.names, 30)}."
        )
    if wanted:
        names = [
            name for name in dict.fromkeys([*wanted, *tolerance.declared]) if name not in exclude
        ]
        columns = list(zip(names, map(table.column, names), strict=True))
    else:
        excluded = {name if name in table.names else table.column(name).name for name in exclude}
        spelled = {table.column(name).name: name for name in tolerance.declared if table.has(name)}
        kept = (own for own in table.columns if own.name not in excluded)
        columns = [(spelled.get(own.name, own.name), own) for own in kept]
    found = []
    for name, column in columns:
        is_named = bool(wanted) or name in tolerance.declared
        kind = tolerance.kind_of(name, column, is_named, table.options.missing)
        column = _as_text_or_numbers(column) if kind == NUMBERS else column
        found.append(_Candidate(name, column, kind, is_named))
    return found


def _convert(
    own: _Candidate, table: Table, tolerance: Tolerance, decimal: str, values: Array
) -> None:
    """Fill `values`, and note the rest in `own`."""
    if own.kind == NUMBERS:
        findings = numbers.convert(own.column, decimal, table.options.missing, values)
        own.strays, own.odd_unit = findings.text, findings.odd_unit
        own.remarks = [
            f"{_HABITS[habit]}, first at row {_place(table, own.column, row)}."
            for habit, row in findings.habits.items()
        ]
        return
    known = tolerance.known.get(own.name, ())
    own.distinct, own.remarks = labels.convert(
        own.column, table.options, known, values, own.kind == DATES
    )


def _why_left_out(own: _Candidate, values: Array) -> str | None:
    if own.kind == NUMBERS:
        return kinds.IDS if suspects.is_identifier(own.column, values) else None
    if not own.distinct:
        return kinds.TEXT
    if labels.are_mostly_single(own.distinct, values):
        return DATES if own.kind == DATES else kinds.FREE_TEXT
    if suspects.is_named_like_id(own.name) and len(own.distinct) > labels.FEW_LABELS:
        return kinds.IDS
    is_free_text = own.kind == LABELS and labels.are_remarks(own.distinct, values)
    return kinds.FREE_TEXT if is_free_text else None


def _read_dates(own: _Candidate, options: Options, is_declared: bool) -> None:
    """Text that only looks like dates stays labels."""
    is_unsure = len(own.distinct) <= labels.FEW_LABELS and not (is_declared or options.date_order)
    if is_unsure and all(dates.MERE_LOOKS.fullmatch(str(cell)) for cell in own.distinct):
        own.kind = LABELS
        own.remarks.append(f"Column {own.name!r} holds labels, unless --kinds {own.name}=date.")
        return
    # The order that a model was fitted with gives way to the flag, and to dates that defy it.
    try:
        found = dates.parse(own.name, own.distinct, options.date_order or options.known_order)
    except ValueError:
        found = dates.parse(own.name, own.distinct, options.date_order)
    own.distinct, own.date_pattern = found


def _typed(own: _Candidate, codes: pd.Series, is_declared: bool) -> Any:
    places = codes.fillna(-1).astype(int)
    if own.kind == DATES:
        return own.distinct.reindex(places).array
    if is_declared and (values := labels.as_numbers(own.distinct)) is not None:
        return np.append(values, np.nan)[places]
    return pd.Categorical(np.array([*own.distinct, None], dtype=object)[places])


def _left_out_notices(left_out: dict[str, list[str]], tolerance: Tolerance) -> list[str]:
    reasons = kinds.IDS, kinds.CATEGORIES, kinds.FREE_TEXT, *[DATES] * tolerance.named_labels
    hints = dict.fromkeys(reasons, " Use --columns to keep one.")
    if tolerance.named_labels:
        hints[kinds.IDS] = " Use --columns to keep one, or --kinds NAME=category to keep its text."
    if tolerance.named_labels and not tolerance.all_labels:
        hints |= dict.fromkeys(
            (kinds.TEXT, kinds.CATEGORIES), " Use --categories or --columns to model labels."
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
    tolerance, marks, candidates = tolerance or Tolerance(), DecimalMarks(table), []
    for own in _candidates(table, wanted or (), exclude, tolerance):
        if own.kind in (NUMBERS, LABELS) or (
            own.kind == DATES and (own.is_named or tolerance.all_labels)
        ):
            candidates.append(own)
        else:
            left_out[own.kind].append(own.name)
    values = np.empty((len(candidates), len(table.lines)))
    decimals = [marks.of(own.column) if own.kind == NUMBERS else "." for own in candidates]
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        list(pool.map(_convert, candidates, repeat(table), repeat(tolerance), decimals, values))

    chosen: list[_Candidate] = []
    for own, column in zip(candidates, values, strict=True):
        if not own.is_named and (reason := _why_left_out(own, column)):
            left_out[reason].append(own.name)
            continue
        # A model finds its columns by name, so that of a used one must be its alone.
        table.column(own.name)
        if candidates[len(chosen)] is not own:
            values[len(chosen)] = column
        chosen.append(own)
    _check_for_second_table(table, chosen)
    for own, column in zip(chosen, values, strict=False):
        _check_cells(table, own, column, tolerance)
        if own.kind == NUMBERS:
            _check_numbers(table, own, column)
        if own.kind == DATES:
            _read_dates(own, table.options, own.name in tolerance.declared)

    notices = [*table.notices, *_left_out_notices(left_out, tolerance)]
    if not chosen:
        raise ValueError(" ".join(["The table has no numeric columns to use.", *notices]))
    notices += [text for own in chosen for text in own.remarks]
    names = [own.name for own in chosen]
    frame = _complete(table, names, values[: len(names)], drop_missing, tolerance.gaps, notices)
    for own in (own for own in chosen if own.kind != NUMBERS):
        frame[own.name] = _typed(own, frame[own.name], own.name in tolerance.declared)
    return Numbers(
        frame, notices, {own.name: own.date_pattern for own in chosen if own.date_pattern}
    )
