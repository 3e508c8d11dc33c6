"""Choosing a table's measured columns, and turning their cells into numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svskde.core.errors import listed
from svskde.core.types import Array
from svskde.io import numbers
from svskde.io.layout import ROW_NAMES, Table

_ID_NAME = re.compile(
    r"(?i:(.*[\W_])?(id|key|index)|id[\W_].*|idx|row([\W_]?(names?|number))?|no\.?|nr\.?|#"
    r"|unnamed: ?0|zip([\W_]?code)?|post(al)?[\W_]?code)|.*[a-z]I[Dd]"
)
# A shorter run of consecutive integers may well be measurements.
_SHORTEST_COUNTER = 8


@dataclass(frozen=True)
class Numbers:
    """The chosen columns. The index of `values` holds the rows' positions in the table."""

    values: pd.DataFrame
    notices: list[str]


def _is_identifier(name: str, cells: Sequence[Any], values: Array) -> bool:
    present = values[~np.isnan(values)]
    if (present != present.round()).any():
        return False
    counts_rows = len(present) >= _SHORTEST_COUNTER and (np.diff(present) == 1).all()
    padded = any(isinstance(cell, str) and re.fullmatch(r"0\d{3,}", cell) for cell in cells)
    # A body mass index repeats; an index of rows does not.
    named = _ID_NAME.fullmatch(name) and not (
        name.lower().endswith("index") and len(np.unique(present)) < len(present)
    )
    return bool(name == ROW_NAMES or named or counts_rows or padded)


def _decimal_marks(table: Table, names: Sequence[str]) -> dict[str, str]:
    """Each column's decimal mark: by its own cells, or else by the rest of the table."""
    evidence = {name: numbers.decimal_evidence(table.columns[name]) for name in table.columns}
    everywhere: Counter[str] = sum((votes for votes, _ in evidence.values()), Counter())
    marks = {}
    for name in names:
        votes, unclear = evidence[name]
        others = everywhere - votes
        own, count = (votes.most_common(1) or [(".", 0)])[0]
        # A stray cell or two must not turn a column of 1.234s into thousands.
        if not unclear or count >= min(3, len(unclear)) or (count and own in unclear[0]):
            marks[name] = own
        elif len(others) == 1:
            (marks[name],) = others
        elif "." in unclear[0] and table.delimiter != ";" and not others:
            marks[name] = "."
        else:
            line = table.lines[table.columns[name].index(unclear[0])]
            raise ValueError(
                f"Row {line}, column {name!r}: {unclear[0]!r} is ambiguous: its mark may be for "
                "decimals or thousands. Name the decimal mark with --decimal . or --decimal ,"
            )
    return marks


def _check_cells(table: Table, name: str, values: Array, text: list[int]) -> None:
    for rows, problem in (
        (text, "is not a number"),
        (np.flatnonzero(np.isinf(values)), "is infinite"),
    ):
        if len(rows):
            more = f" {len(rows) - 1} more cells of that column are like it." * (len(rows) > 1)
            cell = table.columns[name][rows[0]]
            raise ValueError(
                f"Row {table.lines[rows[0]]}, column {name!r}: {cell!r} {problem}.{more}"
            )


def _complete(table: Table, values: pd.DataFrame, drop: bool, notices: list[str]) -> pd.DataFrame:
    missing = values.isna().to_numpy()
    if not missing.any():
        return values
    row, column = np.argwhere(missing)[0]
    count, rows = missing.sum(), missing.any(axis=1).sum()
    if not drop:
        raise ValueError(
            f"{count} missing value{'s' * int(count > 1)} in {rows} of {len(values)} rows, "
            f"first at row {table.lines[row]}, column {values.columns[column]!r}. "
            "Use --drop-missing to skip such rows."
        )
    if rows == len(values):
        raise ValueError("Every row has a missing value. Leave out the sparsest columns.")
    notices.append(f"Skipped {rows} of {len(values)} rows, which have missing values.")
    return values.dropna()


def numeric_columns(
    table: Table,
    wanted: Sequence[str] | None = None,
    decimal: str | None = None,
    drop_missing: bool = False,
    exclude: Sequence[str] = (),
) -> Numbers:
    """The `wanted` columns, or else all that are neither text nor identifiers."""
    if unknown := [name for name in (*(wanted or ()), *exclude) if name not in table.columns]:
        raise ValueError(
            f"There is no column {listed(unknown)}. The table has {listed(table.columns, 30)}."
        )
    notices = list(table.notices)
    names = [name for name in dict.fromkeys(wanted or table.columns) if name not in exclude]
    if not wanted:
        if text := [name for name in names if not numbers.mostly_numbers(table.columns[name])]:
            notices.append(f"Left out, as text or empty: {listed(text, 30)}.")
        names = [name for name in names if name not in text]
    marks = dict.fromkeys(names, decimal) if decimal else _decimal_marks(table, names)
    chosen, identifiers = {}, []
    for name in names:
        values, bad = numbers.parse_all(table.columns[name], marks[name])
        if not wanted and _is_identifier(name, table.columns[name], values):
            identifiers.append(name)
        else:
            _check_cells(table, name, values, bad)
            chosen[name] = values
    if identifiers:
        notices.append(f"Left out, as IDs: {listed(identifiers, 30)}. Use --columns to keep one.")
    if not chosen:
        raise ValueError(" ".join(["The table has no numeric columns to use.", *notices]))
    return Numbers(_complete(table, pd.DataFrame(chosen), drop_missing, notices), notices)
