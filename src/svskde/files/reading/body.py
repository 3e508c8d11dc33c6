"""Telling the data from the other rows below a header. Text files and sheets share this."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pyarrow.compute as pc

from svskde.files import limits
from svskde.files.reading.cells import filled, is_word, text_of
from svskde.files.reading.comments import Comments
from svskde.files.reading.footer import TAIL_ROWS, Tail, footer_size, names_a_statistic, subtotals
from svskde.files.reading.layout import Layout
from svskde.files.reading.shape import Row
from svskde.files.reading.table import Column, Lines, Options, Table, column_name, rows_named
from svskde.numerics.types import Array

_COMMENT, _EMPTY = "{}, with a comment", "{}, with empty cells alone"
_HEADER_AGAIN, _TOTAL = "{}, with the header again", "{}, with a total of the rows above"
_REMARK = "the words after the last cell of {}"


@dataclass
class Body:
    layout: Layout
    options: Options
    notices: list[str]
    # The numbers of the rows that are not data, by the reason.
    skipped: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def skips(self, row: Row, comments: Comments) -> bool:
        """Whether a row is empty, a comment, or the header again."""
        shape = self.layout.shape
        if not filled(row.cells):
            self.skipped[_EMPTY].append(row.line)
        elif comments.is_comment(row, shape):
            is_whole = len(row.cells) == shape.width and shape.is_data(row.cells)
            if is_whole and 0 not in shape.numeric:
                raise ValueError(
                    f"Row {row.line} starts like a comment, but has the cells of a row of data. "
                    f"Delete it, or put {row.cells[0].strip()!r} in quotes to keep it."
                )
            self.skipped[_COMMENT].append(row.line)
        elif any(row.cells == header.cells and _is_named(header) for header in self.layout.header):
            self.skipped[_HEADER_AGAIN].append(row.line)
        else:
            return False
        return True

    def without_remark(self, row: Row) -> Row:
        """Words after a whole row that ends in a number, such as "provisional", are no cells."""
        shape = self.layout.shape
        own, extra = row.cells[: shape.width], row.cells[shape.width :]
        words = [cell for cell in extra if cell.strip()]
        is_remark = words and all(map(is_word, words)) and not names_a_statistic(words[0])
        if not (is_remark and shape.width - 1 in shape.numeric and shape.is_data(own)):
            return row
        self.skipped[_REMARK].append(row.line)
        return row._replace(cells=own)

    def data_among(self, columns: Sequence[Column], lines: Lines, odd: Sequence[Row] = ()) -> Array:
        """Which rows are no notes, summaries or subtotals. `odd` has some as they were written."""
        if not len(lines):
            raise ValueError("The file has no rows of data.")
        is_data, shape = np.ones(len(lines), bool), self.layout.shape
        if self.options.last_row:
            return is_data
        start, written = max(len(lines) - TAIL_ROWS, 0), {row.line: row for row in odd}
        cells = zip(*(column.cells[start:].to_pylist() for column in columns), strict=True)
        last = zip(lines[start:].tolist(), cells, strict=True)
        tail = [written.get(line) or Row(line, list(map(text_of, own))) for line, own in last]
        end = len(lines) - footer_size(Tail(tail, columns, shape), self.notices)
        self._check_one_table(columns, lines[:end])
        totals = subtotals(columns, shape, lines[:end])
        self.skipped[_TOTAL] = lines[totals].tolist()
        is_data[totals] = is_data[end:] = False
        return is_data

    def _check_one_table(self, columns: Sequence[Column], lines: Lines) -> None:
        """A header that comes again below a title starts another table."""
        shape = self.layout.shape

        def is_title(position: int) -> bool:
            cells = [text_of(column.cells[position].as_py()) for column in columns]
            is_alone = filled(cells) == 1 < shape.width or shape.words(cells) > shape.numbers(cells)
            return is_alone and any(map(is_word, cells))

        starts, ends = [lines[0]], list[int]()
        for after in np.searchsorted(lines, self.skipped[_HEADER_AGAIN]).tolist():
            first = next((k for k in range(after, 0, -1) if not is_title(k - 1)), 0)
            if 0 < first < after < len(lines):
                ends, starts = [*ends, lines[first - 1]], [*starts, lines[after]]
        if ends:
            ranges = (f"--rows {a}:{b}" for a, b in zip(starts, [*ends, lines[-1]], strict=True))
            raise ValueError(
                f"A second table starts below a title, after row {ends[0]}. Read one at a time, "
                f"with {' or '.join(islice(ranges, 5))}."
            )

    def table(self, columns: Sequence[Column], lines: Lines) -> Table:
        """The columns under their names. Those that have neither a name nor a cell are dropped."""
        # Spreadsheets save empty rows below a table.
        self.skipped[_EMPTY] = [line for line in self.skipped[_EMPTY] if line < lines[-1]]
        found = (why.format(rows_named(at)) for why, at in self.skipped.items() if at)
        self.notices += [f"Skipped {words}." for words in found]
        titles = self.layout.titles
        pairs = zip(titles or [""] * len(columns), columns, strict=True)
        kept = [(title, own) for title, own in pairs if title.strip() or not _is_empty(own)]
        limits.check_size(len(lines), len(kept))
        named = [
            replace(column, name=column_name(title, j) if titles else f"x{j + 1}")
            for j, (title, column) in enumerate(kept)
        ]
        return Table(named, lines, self.options, self.notices, named=titles is not None)


def _is_named(header: Row) -> bool:
    """A row of data may equal a header of numbers."""
    return any(map(is_word, header.cells)) and not header.cells[0][:1].isdigit()


def _is_empty(column: Column) -> bool:
    if not column.is_text:
        return column.cells.null_count == len(column.cells)
    parts = column.cells[:20], column.cells
    return not any(pc.any(pc.match_substring_regex(own, r"\S")).as_py() for own in parts)
