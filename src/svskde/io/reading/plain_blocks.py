"""The quick way through a block of text whose lines are all rows of data."""

import re
from collections.abc import Set
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from svskde.io.reading.cells import is_number
from svskde.io.reading.head import Format
from svskde.io.reading.splitting import BLANKS, Dialect
from svskde.io.reading.table import Lines, Options

_BARE_OR_EMPTY = re.compile(r"(-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?)?")


class Plain(NamedTuple):
    """A block's columns, and which of its lines they come from."""

    cells: list[pa.Array]
    rows: Lines
    line_count: int


def _split_by_blanks(block: bytes, width: int, quote: str) -> list[pa.Array] | None:
    if quote.encode() in block or b"#" in block:
        return None
    lines = pc.split_pattern(pa.array([block[:-1]], pa.string()), "\n").flatten()
    lines = pc.ascii_trim_whitespace(lines)
    words = pc.ascii_split_whitespace(lines.filter(pc.not_equal(lines, "")))
    if not len(words) or not (pc.list_value_length(words).to_numpy() == width).all():
        return None
    cells = words.flatten()
    return [cells.take(np.arange(j, len(cells), width)) for j in range(width)]


def _split_by_delimiter(
    block: bytes, width: int, dialect: Dialect, floats: Set[int]
) -> list[pa.Array] | None:
    types = {str(j): pa.float64() if j in floats else pa.string() for j in range(width)}
    names = list(types)
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
            csv.ParseOptions(delimiter=dialect.delimiter, quote_char=dialect.quote),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=types,
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    cells = [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
    if not len(table):
        return None
    is_quote_open = str(cells[-1][-1].as_py()).endswith("\n")
    return None if is_quote_open else cells


def _are_blank(cells: pa.Array) -> pa.Array:
    if cells.type != pa.string():
        return cells.is_null()
    return pc.equal(pc.utf8_trim_whitespace(cells), "").fill_null(True)


def _may_be_no_data(first: pa.Array) -> NDArray[np.intp]:
    """The rows that do not start with a digit. The raw bytes show that quickly."""
    if first.type != pa.string():
        return np.flatnonzero(first.is_null().to_numpy(zero_copy_only=False))
    _, offsets, content = first.buffers()
    starts = np.frombuffer(offsets, np.int32, len(first) + 1, 4 * first.offset)
    if starts[-1] == 0:
        return np.arange(len(first))
    initials = np.frombuffer(content, np.uint8).take(starts[:-1], mode="clip")
    return np.flatnonzero((initials < ord("0")) | (initials > ord("9")) | (np.diff(starts) == 0))


def _are_all_data(cells: list[pa.Array], form: Format) -> bool:
    doubtful = pa.array(_may_be_no_data(cells[0]))
    if not len(doubtful):
        return True
    first = cells[0].take(doubtful).cast(pa.string())
    if pc.any(pc.match_substring_regex(first, form.comments.pattern)).as_py():
        return False
    for header in form.layout.header:
        j = next((j for j, cell in enumerate(header.cells[: len(cells)]) if cell.strip()), 0)
        if pc.any(pc.equal(cells[j].take(doubtful).cast(pa.string()), header.cells[j])).as_py():
            return False
    for column in cells:
        if len(doubtful):
            doubtful = doubtful.filter(_are_blank(column.take(doubtful)))
    return not len(doubtful)


def count_lines(block: bytes) -> int:
    """In pieces that stay in the cache, this is several times quicker than `bytes.count`."""
    codes, step = np.frombuffer(block, np.uint8), 2**17
    return sum(int(np.count_nonzero(codes[k : k + step] == 10)) for k in range(0, len(codes), step))


def _filled_lines(block: bytes) -> Lines:
    codes = np.frombuffer(block.replace(b"\r", b""), np.uint8)
    return np.flatnonzero(np.diff(np.flatnonzero(codes == ord("\n")), prepend=-1) > 1)


def by_arrow(block: bytes, form: Format, floats: Set[int]) -> Plain | None:
    """None unless each of the block's lines is a whole row of data, or empty."""
    dialect, width = form.dialect, form.layout.shape.width
    if dialect.spaced_quotes or (dialect.quote == "'" and b"\\'" in block):
        return None
    if dialect.delimiter != BLANKS:
        cells = _split_by_delimiter(block, width, dialect, floats)
    elif dialect.spans and any(" " in c for row in form.layout.shape.sample for c in row.cells):
        return None
    else:
        cells = _split_by_blanks(block, width, dialect.quote)
    if cells is None or not _are_all_data(cells, form):
        return None
    count = count_lines(block)
    rows = np.arange(count) if len(cells[0]) == count else _filled_lines(block)
    return Plain(cells, rows, count) if len(rows) == len(cells[0]) else None


def plain_decimals(form: Format, options: Options) -> set[int]:
    """The columns whose text would tell nothing that their numbers do not."""
    rows = [row.cells for row in form.layout.shape.sample]
    has_commas = any("," in cell and is_number(cell) for cells in rows for cell in cells)
    if has_commas or options.decimal == "," or form.dialect.delimiter in (";", BLANKS):
        return set()
    return {
        j
        for j, cells in enumerate(zip(*rows, strict=True))
        if all(map(_BARE_OR_EMPTY.fullmatch, cells)) and any(float(cell or 0) % 1 for cell in cells)
    }


def sure_rows(block: bytes, form: Format) -> int:
    """How many lines are surely rows: unmarked, outside quotes, and ending in a cell."""
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    starts = np.concatenate([[0], ends[:-1] + 1])
    marks = [mark.encode()[0] for mark in (*form.comments.marks, form.comments.prefix or "#")]
    is_unmarked = ~np.isin(codes[starts], [mark for mark in marks if mark != ord("-")])
    last = codes[ends - 1 - (codes[ends - 1] == ord("\r"))]
    has_cell = (ends > starts) & (last > ord(" ")) & (last != ord(form.dialect.delimiter))
    is_unquoted = np.searchsorted(np.flatnonzero(codes == ord(form.dialect.quote)), starts) % 2 == 0
    return int(np.count_nonzero(is_unmarked & has_cell & is_unquoted))
