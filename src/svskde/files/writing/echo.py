"""A table's own columns, made ready to be written beside new ones."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from svskde.files.escape import unguard_formula
from svskde.files.output import number_column
from svskde.files.reading import cells, numbers
from svskde.files.reading.kinds import why_not_numbers
from svskde.files.reading.marks import DecimalMarks
from svskde.files.reading.table import Column, Table

_POINTS_FOR_COMMAS = str.maketrans(",", ".", ".")


def _has_decimal_commas(column: Column, marks: DecimalMarks) -> bool:
    with suppress(ValueError):
        return column.is_text and not why_not_numbers(column) and marks.of(column) == ","
    return False


def _with_points(column: Column) -> Column:
    def changed(cell: object) -> object:
        if isinstance(cell, str) and re.search(r"\d", cell) and cells.parse(cell, ","):
            return cell.translate(_POINTS_FOR_COMMAS)
        return cell

    if column.mixed:
        mixed = [changed(cell) for cell in column.mixed]
        pairs = zip(mixed, column.cells.to_pylist(), strict=True)
        texts = [own if isinstance(own, str) else text for own, text in pairs]
        return replace(column, cells=pa.chunked_array([texts], pa.string()), mixed=mixed)
    is_plain = pc.match_substring_regex(column.cells, r"^([+-]?[0-9]*,?[0-9]+)?$")
    if pc.all(is_plain).as_py():
        return replace(column, cells=pc.replace_substring(column.cells, ",", "."))
    texts = [changed(cell) for cell in column.cells.to_pylist()]
    return replace(column, cells=pa.chunked_array([texts], column.cells.type))


def _typed_if_exact(column: Column) -> Column:
    """Numbers, if they give back the same text. So 02134 and 1.10 stay as they are."""
    texts = pc.if_else(pc.equal(column.cells, ""), pa.scalar(None, pa.string()), column.cells)
    for kind in pa.int64(), pa.float64():
        with suppress(pa.ArrowInvalid):
            # A failed cast is slow, and the first cells settle most columns.
            texts[:100].cast(kind)
            typed = texts.cast(kind)
            plain = pc.replace_substring_regex(texts, r"\.0$", "")
            if pc.all(
                pc.and_(pc.equal(typed.cast(pa.string()), plain), pc.is_finite(typed))
            ).as_py():
                return replace(column, cells=typed)
    return replace(column, cells=texts)


def _as_numbers(column: Column, table: Table, marks: DecimalMarks) -> Column:
    values = np.empty(len(column.cells))
    numbers.convert(column, marks.of(column), table.options.missing, values)
    # Beyond this, a float drops digits of a whole number.
    if (
        np.fmax.reduce(np.abs(values)) > 2**53
        and (exact := _typed_if_exact(column)).cells.type == pa.int64()
    ):
        return exact
    return number_column(column.name, values)


def _unguarded(column: Column) -> Column:
    """Writing guards a formula again, so the apostrophes must not pile up."""
    if not pc.any(pc.starts_with(column.cells, "'")).as_py():
        return column
    texts = [cell and unguard_formula(cell) for cell in column.cells.to_pylist()]
    return replace(column, cells=pa.chunked_array([texts], column.cells.type))


def echoed(
    table: Table, measured: Sequence[str], labelled: Sequence[str], typed: bool
) -> list[Column]:
    """The cells as they were read, except that decimal commas become points outside the labels.

    For a `typed` format, a text file's `measured` columns become numbers.
    """
    marks, columns = DecimalMarks(table), []
    used = [id(table.column(name)) for name in measured]
    own_marks = {marks.of(table.column(name)) for name in measured}
    # In a table with decimal points, 1,2 in a column that nobody reads may be two answers.
    is_comma_table = marks.prefers_commas and ("," in own_marks or table.delimiter != ",")
    is_from_text = table.delimiter is not None
    labels = [id(table.column(name)) for name in labelled]
    for column in table.columns:
        is_measured = id(column) in used
        if typed and is_from_text and is_measured and column.is_text:
            columns.append(_as_numbers(column, table, marks))
            continue
        is_kept_whole = id(column) in labels or (typed and not is_from_text and not is_measured)
        if (
            (is_measured or is_comma_table)
            and not is_kept_whole
            and _has_decimal_commas(column, marks)
        ):
            column = _with_points(column)
        if is_from_text and column.is_text:
            column = _typed_if_exact(column) if typed else _unguarded(column)
        columns.append(column)
    return columns
