"""Reading the rows of a text file."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from svskde.files import limits
from svskde.files.reading.body import Body
from svskde.files.reading.cells import either_way, filled, is_number
from svskde.files.reading.head import Format, find_format
from svskde.files.reading.shape import Row, Shape
from svskde.files.reading.splitting import BLANKS, check_quotes, split
from svskde.files.reading.table import Column, Options, Table, rows_named


def _special_lines(form: Format) -> str:
    """A pattern for those that may be comments, empty or the header, or must be cut by position."""
    if form.dialect.spans and any(" " in c for row in form.layout.shape.sample for c in row.cells):
        return ""
    headers = (re.escape(row.text.strip(" \t\r\n\"'")[:40]) for row in form.layout.header)
    empty = rf"[\s\"{re.escape(form.dialect.delimiter)}]*$"
    return rf"^[\s\"']*({'|'.join([form.comments.pattern, empty, *headers])})"


def _too_wide(row: Row, width: int) -> ValueError:
    doubt = "Mend it, or" if any(map(is_number, row.cells)) else "If a second table starts there,"
    advice = f"{doubt} use --rows :{row.line - 1} to read the rows above it."
    if "\t\t" in row.text and filled(row.cells) == width:
        advice = "If several tabs in a row count as one, use --delimiter space."
    counts = f"has {len(row.cells)} cells, but the table has {width} columns"
    return ValueError(f"Row {row.line} {counts}. {advice}")


def _may_lack_an_inner_cell(row: Row, shape: Shape) -> bool:
    """Whether a short row ends in a number that would also suit the table's last column."""
    found = (either_way(own.cells[-1]) for own in shape.sample if is_number(own.cells[-1]))
    last, number = [own.value for own in found if own], either_way(row.cells[-1])
    if not (number and last and shape.width - 1 in shape.numeric):
        return False
    return bool(abs(number.value - np.median(last)) <= np.ptp(last))


def _check_widths(rows: list[Row], form: Format, table: Table) -> None:
    shape, last = form.layout.shape, table.lines[-1]
    if wide := [row for row in rows if row.line <= last and not shape.fits(row.cells)]:
        raise _too_wide(wide[0], shape.width)
    short = [row for row in rows if row.line <= last and len(row.cells) < shape.width]
    for row in short:
        doubt = f"Row {row.line} lacks a cell, and nothing shows which. Write NA in its place"
        if form.dialect.delimiter == BLANKS:
            raise ValueError(f"{doubt}.")
        if not table.options.last_row and _may_lack_an_inner_cell(row, shape):
            raise ValueError(f"{doubt}. If short rows only lack their ends, use --rows :{last}.")
    if lines := [row.line for row in short]:
        table.notices.append(f"Cells are lacking at the end of {rows_named(lines)}.")


def read_delimited(lines: pa.Array, options: Options, notices: list[str]) -> Table:
    form = find_format(lines, options, notices)
    start, shape, body = form.layout.start, form.layout.shape, Body(form.layout, options, notices)
    lines = lines[start - 1 : options.last_row]
    if not len(lines):
        raise ValueError("The file has no rows of data. See --rows.")
    is_special = pc.match_substring_regex(lines, _special_lines(form)).to_numpy(False)
    # A table that is far too large is refused before it takes any room.
    limits.check_size(int(np.sum(~is_special)) // 2, len(shape.used))
    numbers = start + np.arange(len(lines))
    cells, numbers, others = split(lines, numbers, form.dialect, shape.width, is_special)
    check_quotes(others, form.dialect)
    rows = [body.without_remark(row) for row in others if not body.skips(row, form.comments)]
    if rows:
        padded = ((row.cells + [""] * shape.width)[: shape.width] for row in rows)
        added = pa.table(
            [[cell or None for cell in own] for own in zip(*padded, strict=True)],
            schema=cells.schema,
        )
        numbers = np.append(numbers, [row.line for row in rows])
        cells, numbers = pa.concat_tables([cells, added]).take(numbers.argsort()), np.sort(numbers)
    columns = [Column("", column) for column in cells.columns]
    if not (is_data := body.data_among(columns, numbers, rows)).all():
        columns, numbers = [own.taken(np.flatnonzero(is_data)) for own in columns], numbers[is_data]
    table = replace(body.table(columns, numbers), delimiter=form.dialect.delimiter)
    _check_widths(rows, form, table)
    return table
