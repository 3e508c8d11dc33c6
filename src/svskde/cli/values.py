"""Flags of the form NAME=VALUE, and the cells that the commands write."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from svskde.blockkde.columns.clock import sort_of
from svskde.files.reading.cells import is_number
from svskde.files.reading.table import Column, Table
from svskde.numerics.errors import listed


def assignments(words: Sequence[str], names: Sequence[str], flag: str) -> dict[str, str]:
    """A name may itself hold an equals sign, so the longest that fits is taken."""
    found: dict[str, str] = {}
    for word in words:
        fitting = [name for name in names if word.startswith(f"{name}=")]
        if not fitting:
            raise ValueError(
                f"{flag} needs COLUMN=VALUE, not {word!r}. The columns are {listed(names, 30)}."
            )
        name = max(fitting, key=len)
        if name in found:
            raise ValueError(f"{flag} names {name!r} twice.")
        found[name] = word[len(name) + 1 :]
    return found


def bounds(words: Sequence[str], frame: pd.DataFrame) -> dict[str, tuple[Any, ...]] | None:
    """Those of a column of dates stay text, which the model reads."""
    found: dict[str, tuple[Any, ...]] = {}
    for name, text in assignments(words, list(frame), "--bounds").items():
        read = str if sort_of(frame[name]) else float
        try:
            low, high = (read(end) if end.strip() else None for end in text.split(":"))
        except ValueError:
            raise ValueError(
                f"--bounds must be like {name}=0:1, {name}=0: or {name}=:1, not {text!r}."
            ) from None
        found[name] = (low, high)
    return found or None


def bounded_numbers(words: Sequence[str], table: Table) -> list[str]:
    """The columns that --bounds gives numbers for."""
    pairs = (word.rpartition("=") for word in words)
    return [
        name
        for name, _, ends in pairs
        if name in table.names
        and all(is_number(end) for end in ends.split(":") if end)
        and any(ends.split(":"))
    ]


def kinds(words: Sequence[str], table: Table) -> Any:
    if list(words) in (["continuous"], ["auto"]):
        return words[0]
    typed = [name for name in (word.rpartition("=")[0] for word in words) if table.has(name)]
    return assignments(words, list(dict.fromkeys([*table.names, *typed])), "--kinds") or "auto"


def as_column(name: str, values: pd.Series) -> Column:
    """Labels that Arrow has no plain type for, such as intervals, become text."""
    try:
        cells = pa.array(
            values.astype(object) if values.dtype == "category" else values, from_pandas=True
        )
    except (pa.ArrowException, TypeError):
        cells = pa.array([None if pd.isna(value) else str(value) for value in values])
    return Column(name, pa.chunked_array([cells]))
