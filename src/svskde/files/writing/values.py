"""A column's cells as Python values."""

import json
import math
from typing import Any

import pyarrow as pa


def values_of(cells: pa.ChunkedArray) -> list[Any]:
    if pa.types.is_floating(cells.type) and cells.type != pa.float64():
        # By way of text, 12.04 does not become 12.039999961853027.
        cells = cells.cast(pa.float32()).cast(pa.string()).cast(pa.float64())
    return cells.to_pylist()


def as_text(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, list | dict):
        return json.dumps(value, default=as_text, ensure_ascii=False)
    return value.hex() if isinstance(value, bytes) else str(value)
