"""Turning whole columns into numbers. Arrow reads the plain cells, and `cells.parse` the rest."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from svskde.files.reading import cells
from svskde.files.reading.table import Column
from svskde.numerics.types import Array

_SAMPLE_CELLS = 200
_EVIDENCE_CELLS = 2000
_PLAIN = {
    mark: rf"^[+-]?(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?$"
    for mark in ".,"
}


@dataclass
class Findings:
    """The positions of the cells that are text, and of the first with each habit."""

    text: list[int] = field(default_factory=list)
    habits: dict[str, int] = field(default_factory=dict)
    # A cell with a unit that others lack, if there is one.
    odd_unit: int | None = None


def is_typed_number(column: Column) -> bool:
    kind = column.cells.type
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def sample_of(column: Column) -> list[str]:
    """Some of a text column's cells, evenly spaced. Of a sparse one, some of those with content."""

    def spread(texts: pa.ChunkedArray) -> list[str]:
        # `take` on the whole column would first join its chunks.
        chunks, taken = cells.spread(texts.chunks, 10), []
        step = max(1, sum(map(len, chunks)) // _SAMPLE_CELLS)
        for chunk in chunks:
            taken += chunk.take(np.arange(0, len(chunk), step)).fill_null("").to_pylist()
        return taken

    sample = spread(column.cells)
    is_sparse = sum(not cells.is_missing(cell) for cell in cells.spread(sample, 40)) < 8
    if is_sparse and len(sample) < len(column.cells):
        gaps = pa.array([cell for cell in set(sample) if cells.is_missing(cell)], column.cells.type)
        present = column.cells.filter(pc.invert(pc.is_in(column.cells, gaps))).drop_null()
        return spread(pa.chunked_array([present.combine_chunks()]))
    return sample


def _written(column: Column) -> pa.ChunkedArray:
    """The cells that were typed as text, without a sheet's own numbers."""
    if column.mixed is None:
        return column.cells
    return pa.chunked_array(
        [[c if isinstance(c, str) else None for c in column.mixed]], pa.string()
    )


def has_comma(column: Column) -> bool:
    """Whether the first block of cells that has a point or a comma has a comma.

    A look at the raw bytes is many times quicker than a search of each cell.
    """
    for chunk in _written(column).chunks:
        content = bytes(chunk.buffers()[2] or b"")
        if b"," in content or b"." in content:
            return b"," in content
    return False


def decimal_evidence(column: Column) -> tuple[Counter[str], list[str]]:
    """How many cells fit only one decimal mark, and the cells that read differently under each."""
    marked: list[str] = []
    for chunk in _written(column).chunks:
        found = pc.or_(pc.match_substring(chunk, "."), pc.match_substring(chunk, ","))
        marked += chunk.filter(found)[:_EVIDENCE_CELLS].to_pylist()
        if len(marked) >= _EVIDENCE_CELLS:
            break
    votes: Counter[str] = Counter()
    unclear = []
    for cell in marked[:_EVIDENCE_CELLS]:
        fits = [mark for mark in ".," if not cells.is_missing(cell) and cells.parse(cell, mark)]
        if len(fits) == 1:
            votes[fits[0]] += 1
        elif fits:
            unclear.append(cell)
    return votes, unclear


def _floats(texts: pa.ChunkedArray, is_unwanted: pa.ChunkedArray) -> Array:
    if pc.any(is_unwanted).as_py():
        texts = pc.if_else(is_unwanted, pa.scalar(None, texts.type), texts)
    return texts.cast(pa.float64()).to_numpy()


def _from_text(
    texts: pa.ChunkedArray, decimal: str, missing: Sequence[str], values: Array
) -> Findings:
    if decimal == ".":
        with suppress(pa.ArrowInvalid):
            # A failed cast is slow, and the first cells settle most columns.
            for part in texts[:200], texts:
                values[: len(part)] = _floats(part, pc.equal(part, "NA"))
            return Findings()
    texts = pc.utf8_trim_whitespace(texts).fill_null("")
    is_odd = pc.invert(pc.match_substring_regex(texts, _PLAIN[decimal]))
    values[:] = _floats(pc.replace_substring(texts, decimal, "."), is_odd)
    places, odd = np.flatnonzero(is_odd), texts.filter(is_odd).combine_chunks().dictionary_encode()
    codes, gap = odd.indices.to_numpy(), cells.Number(math.nan)
    parsed = [gap if c in missing else cells.parse(c, decimal) for c in odd.dictionary.to_pylist()]
    values[places] = np.array([(number or gap).value for number in parsed])[codes]
    first_places = places[np.unique(codes, return_index=True)[1]].tolist()
    firsts = [(own, place) for own, place in zip(parsed, first_places, strict=True) if own][::-1]
    # Zero needs no unit, and accounts show their currency only now and then.
    units = {own.unit: place for own, place in firsts if own.unit}
    has_unit = np.array([bool(own and own.unit and own.value) for own in parsed], bool)[codes]
    is_everywhere = has_unit.sum() >= np.count_nonzero(np.nan_to_num(values))
    is_alike = len(units) < 2 and (is_everywhere or set(units) <= set("$€£¥₹"))
    return Findings(
        places[np.array([own is None for own in parsed], bool)[codes]].tolist(),
        {own.habit: place for own, place in firsts if own.habit},
        None if is_alike else max(units.values()),
    )


def convert(column: Column, decimal: str, missing: Sequence[str], values: Array) -> Findings:
    """Fill `values` with a column's numbers, and with NaN for gaps and text."""
    findings, missing = Findings(), [text.strip() for text in missing]
    if is_typed_number(column):
        # Arrow's own cast of a decimal may miss the nearest float.
        is_decimal = pa.types.is_decimal(column.cells.type)
        typed = column.cells.cast(pa.string()) if is_decimal else column.cells
        values[:] = pc.cast(typed, pa.float64(), safe=False).to_numpy()
    else:
        findings = _from_text(_written(column), decimal, missing, values)
    for k, cell in enumerate(column.mixed or ()):
        if type(cell) in (int, float):
            values[k] = cell
        elif cell is not None and not isinstance(cell, str):
            findings.text.append(k)
    for text in missing:
        if number := cells.parse(text, decimal) or cells.either_way(text):
            # A sentinel that was stored in 32 bits is not quite what the user types.
            narrow = column.cells.type == pa.float32()
            values[values == (np.float32(number.value) if narrow else number.value)] = np.nan
    findings.text.sort()
    return findings


def rough_numbers(column: Column) -> Array:
    """The numbers under the likelier decimal mark, without any complaint."""
    values = np.full(len(column.cells), np.nan)
    if column.is_text or is_typed_number(column):
        votes = decimal_evidence(column)[0] if column.is_text and has_comma(column) else Counter()
        convert(column, "," if votes[","] > votes["."] else ".", (), values)
    return values
