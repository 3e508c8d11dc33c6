"""Reading the rows of a text file, a block at a time.

Arrow parses a block whose lines are all rows of data. Any other block is parsed in Python.
Unless the text is wanted, a large file's columns of plain decimals go straight to floats.
"""

import os
from collections import deque
from collections.abc import Iterator, Set
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from svskde.io import limits
from svskde.io.reading.body import Skipped, named_table, without_footer
from svskde.io.reading.cells import filled, is_number
from svskde.io.reading.footer import TAIL_ROWS
from svskde.io.reading.head import Format, find_format, next_line
from svskde.io.reading.plain_blocks import Plain, by_arrow, count_lines, plain_decimals, sure_rows
from svskde.io.reading.shape import Row
from svskde.io.reading.splitting import BLANKS, rows_of
from svskde.io.reading.table import Column, Lines, Options, Table, reading_threads, rows_named
from svskde.io.reading.unpacking import BLOCK, File, blocks


@dataclass(frozen=True)
class _Part:
    """A block's rows. `odd` holds the last ones that have too few or too many cells."""

    cells: list[pa.Array]
    lines: Lines
    next_line: int
    short: tuple[int, ...] = ()
    odd: tuple[Row, ...] = ()


def _by_python(block: bytes, first: int, form: Format, file: File, skipped: Skipped) -> _Part:
    shape, width = form.layout.shape, form.layout.shape.width
    lines = [(k, text + "\n") for k, text in enumerate(block.decode().split("\n")[:-1], first)]
    rows = []
    for row in rows_of(
        lines, form.dialect, form.comments.mark_of, lambda: next_line(file).decode()
    ):
        if form.comments.is_comment(row, shape):
            skipped.add_comment(row)
        elif not skipped.takes(row):
            rows.append(skipped.without_remark(row))
    padding = [""] * width
    columns = zip(*((row.cells + padding)[:width] for row in rows), strict=True)
    cells = [pa.array([cell or None for cell in column], pa.string()) for column in columns]
    short = [row for row in rows if len(row.cells) < width]
    wide = [row for row in rows if len(row.cells) > width and not shape.fits(row.cells)]
    if len(wide) > TAIL_ROWS:
        raise _too_wide(wide[0], width)
    return _Part(
        cells or [pa.array([], pa.string())] * width,
        np.array([row.line for row in rows], np.int64),
        lines[-1][0] + 1,
        tuple(row.line for row in short),
        (*short[-TAIL_ROWS:], *wide),
    )


def _too_wide(row: Row, width: int) -> ValueError:
    if "\t\t" in row.text and filled(row.cells) == width:
        return ValueError(
            f"Row {row.line} has {len(row.cells)} cells, but the table has {width} columns. If "
            "several tabs in a row count as one, use --delimiter space."
        )
    doubt = "Mend it, or" if any(map(is_number, row.cells)) else "If a second table starts there,"
    return ValueError(
        f"Row {row.line} has {len(row.cells)} cells, but the table has {width} columns. {doubt} "
        f"use --rows :{row.line - 1} to read the rows above it."
    )


def _start_of_line(file: File, line: int) -> int:
    file.seek(0)
    deque(islice(iter(partial(next_line, file), b""), line - 1), maxlen=0)
    return file.tell()


def _block_at(file: File, start: int, stop: int) -> tuple[bytes, int]:
    """Whole lines from `start` on, and where they end."""
    file.seek(start + BLOCK)
    end = min(start + BLOCK + len(next_line(file)), stop)
    file.seek(start)
    block = file.read(end - start)
    return block if block.endswith(b"\n") else block + b"\n", end


def _parts(
    file: File, form: Format, last: int | None, skipped: Skipped, floats: Set[int]
) -> Iterator[_Part]:
    """Threads parse a few blocks ahead, in the hope that no cell runs on into them."""
    stop = file.seek(0, os.SEEK_END) if last is None else _start_of_line(file, last + 1)
    line, count, threads = form.layout.start, 0, reading_threads()
    position = _start_of_line(file, line)
    ahead: deque[tuple[bytes, int, Future[Plain | None]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        while ahead or position < stop:
            while position < stop and len(ahead) <= threads:
                block, position = _block_at(file, position, stop)
                ahead.append((block, position, pool.submit(by_arrow, block, form, floats)))
            block, end, parsed = ahead.popleft()
            plain = parsed.result() or (by_arrow(block, form, set()) if floats else None)
            if plain:
                part = _Part(plain.cells, line + plain.rows, line + plain.line_count)
            else:
                file.seek(end)
                part = _by_python(block, line, form, file, skipped)
                if file.tell() > end:
                    position = file.tell()
                    ahead.clear()
            line, count = part.next_line, count + len(part.lines)
            limits.check_size(count - TAIL_ROWS, len(form.layout.shape.used))
            typed = [c.cast(pa.float64()) if j in floats else c for j, c in enumerate(part.cells)]
            yield replace(part, cells=typed)


def _check_size(file: File, form: Format, options: Options) -> None:
    """Most files that are too large are refused here, before they take any room."""
    width, stop = len(form.layout.shape.used), file.seek(0, os.SEEK_END)
    limits.check_size(0, width)
    most = min(limits.MOST_ROWS, limits.MOST_CELLS // max(width, 1))
    # Each cell takes a byte at least.
    if stop <= most * width or options.last_row:
        return
    position = _start_of_line(file, form.layout.start)
    if sum(map(count_lines, blocks(file))) <= most:
        return
    rows = 0
    while position < stop:
        block, position = _block_at(file, position, stop)
        rows += sure_rows(block, form)
        limits.check_size(rows - TAIL_ROWS, width)


def _tail(columns: list[Column], lines: Lines, odd: dict[int, Row]) -> list[Row]:
    start = max(len(lines) - TAIL_ROWS, 0)
    cells = zip(*(column.cells[start:].to_pylist() for column in columns), strict=True)
    numbered = zip(lines[start:].tolist(), cells, strict=True)
    return [
        odd.get(line) or Row(line, ["" if cell is None else str(cell) for cell in row])
        for line, row in numbered
    ]


def read_delimited(file: File, options: Options, keep_text: bool, notices: list[str]) -> Table:
    """`file` holds UTF-8."""
    form = find_format(file, options, notices)
    _check_size(file, form, options)
    layout, width, skipped = form.layout, form.layout.shape.width, Skipped(form.layout)
    is_small = file.seek(0, os.SEEK_END) <= BLOCK
    floats = set() if keep_text or is_small else plain_decimals(form, options)
    try:
        parts = list(_parts(file, form, options.last_row, skipped, floats))
    except pa.ArrowInvalid:
        # Further down, a cell was not plain after all.
        floats, skipped = set(), Skipped(layout)
        parts = list(_parts(file, form, options.last_row, skipped, floats))
    kinds = [pa.float64() if j in floats else pa.string() for j in range(width)]
    lines = np.concatenate([np.empty(0, np.int64), *(part.lines for part in parts)])
    columns = [
        Column("", pa.chunked_array([part.cells[j] for part in parts], kinds[j]))
        for j in range(width)
    ]
    odd = {row.line: row for part in parts for row in part.odd}
    columns = without_footer(columns, _tail(columns, lines, odd), layout, options, notices)
    lines = lines[: len(columns[0].cells)]
    skipped.check_one_table(columns, lines)
    if wide := [row for row in odd.values() if len(row.cells) > width and row.line <= lines[-1]]:
        raise _too_wide(min(wide), width)
    notices += skipped.notices(lines[-1])
    if short := [line for part in parts for line in part.short if line <= lines[-1]]:
        if form.dialect.delimiter == BLANKS:
            raise ValueError(
                f"Row {short[0]} lacks a cell, and blanks do not show which. Write NA in its place."
            )
        notices.append(f"Cells are lacking in {rows_named(short)}, and were taken to be the last.")
    table = named_table(columns, lines, layout, options, notices)
    return replace(table, delimiter=form.dialect.delimiter)
