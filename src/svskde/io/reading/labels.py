"""Turning a column of labels into codes."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from svskde.io.escape import unguard_formula
from svskde.io.reading.table import Column
from svskde.numerics.types import Array

# Fewer than among numbers, since "none", "x" and "-" are often real labels.
_GAPS = {"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "#N/A", "\\N", "?", "."}
_FEW_LABELS = 20


def may_be_labels(column: Column) -> bool:
    kind = column.cells.type
    return column.is_text or pa.types.is_dictionary(kind) or pa.types.is_boolean(kind)


def convert(
    column: Column, missing: Sequence[str], known: Collection[Any], values: Array
) -> list[Any]:
    """Fill `values` with each cell's place in the result, and NaN for gaps.

    A `known` label is one even if it looks like a gap.
    """
    is_typed = pa.types.is_dictionary(column.cells.type)
    cells = column.cells.cast(column.cells.type.value_type) if is_typed else column.cells
    encoded = cells.combine_chunks().dictionary_encode()
    gaps = {text.strip() for text in missing} | (set() if is_typed else _GAPS - set(known))
    places: dict[Any, int] = {}
    codes = []
    for cell in encoded.dictionary.to_pylist():
        label = unguard_formula(cell.strip()) if isinstance(cell, str) else cell
        is_gap = str(label) in gaps or label != label
        codes.append(np.nan if is_gap else places.setdefault(label, len(places)))
    values[:] = np.array([*codes, np.nan])[encoded.indices.fill_null(len(codes)).to_numpy()]
    return list(places)


def is_free_text(labels: Sequence[Any], values: Array) -> bool:
    """Whether most rows have a label of their own, as with names, dates and remarks."""
    count = int(np.count_nonzero(~np.isnan(values)))
    return len(labels) > count / 2 and (len(labels) > _FEW_LABELS or len(labels) == count)
