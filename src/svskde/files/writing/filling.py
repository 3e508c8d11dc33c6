"""Putting new values into some cells of a column, and leaving the others as they were."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pyarrow as pa

from svskde.files.reading.table import Column
from svskde.files.writing.values import as_text, values_of


def with_cells(column: Column, rows: Sequence[int], values: Sequence[Any]) -> Column:
    """The column keeps its type if that can hold the values."""

    def changed(cells: Sequence[Any], new: Sequence[Any]) -> list[Any]:
        cells = list(cells)
        for row, value in zip(rows, new, strict=True):
            cells[row] = value
        return cells

    mixed = changed(column.mixed, values) if column.mixed else None
    kind = column.cells.type
    with suppress(pa.ArrowException):
        # This cast refuses to cut 2.5 down to 2.
        typed = pa.array(values).cast(kind.value_type if pa.types.is_dictionary(kind) else kind)
        values = list(map(as_text, values)) if column.is_text else typed.to_pylist()
        cells = pa.array(changed(column.cells.to_pylist(), values), kind)
        return replace(column, cells=pa.chunked_array([cells]), mixed=mixed)
    loose = changed(values_of(column.cells), values)
    try:
        cells = pa.array(loose)
    except pa.ArrowException:
        cells = pa.array(list(map(as_text, loose)))
    return replace(column, cells=pa.chunked_array([cells]), mixed=mixed)
