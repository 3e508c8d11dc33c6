"""From a table's rows of data to its named columns. Text files and sheets share this."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pyarrow.compute as pc

from svskde.io import limits
from svskde.io.reading.cells import filled, is_word
from svskde.io.reading.footer import Tail, footer_size, names_a_statistic, subtotals
from svskde.io.reading.layout import Layout
from svskde.io.reading.shape import Row
from svskde.io.reading.table import Column, Lines, Options, Table, column_name, rows_named

COMMENT, EMPTY, HEADER_AGAIN = "with a comment", "with empty cells alone", "with the header again"
_REMARK = "the words after the last cell of"


@dataclass
class Skipped:
    """The numbers of the rows inside a table that are not data, by the reason."""

    layout: Layout
    lines: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def add_comment(self, row: Row) -> None:
        shape = self.layout.shape
        is_whole = len(row.cells) == shape.width and shape.is_data(row.cells)
        if is_whole and 0 not in shape.numeric:
            raise ValueError(
                f"Row {row.line} starts like a comment, but has the cells of a row of data. Delete "
                f"it, or put {row.cells[0].strip()!r} in quotes to keep it."
            )
        self.lines[COMMENT].append(row.line)

    def takes(self, row: Row) -> bool:
        if not any(map(str.strip, row.cells)):
            self.lines[EMPTY].append(row.line)
        elif any(row.cells == header.cells for header in self.layout.header if _is_named(header)):
            self.lines[HEADER_AGAIN].append(row.line)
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
        self.lines[_REMARK].append(row.line)
        return row._replace(cells=own)

    def check_one_table(self, columns: Sequence[Column], lines: Sequence[int] | Lines) -> None:
        """A header that comes again below a title starts another table."""
        ends: list[int] = []
        starts = [lines[0]]
        for header in (line for line in self.lines[HEADER_AGAIN] if lines[0] < line < lines[-1]):
            first = after = int(np.searchsorted(lines, header))
            while first and self._is_title(
                [str(own.cells[first - 1].as_py() or "") for own in columns]
            ):
                first -= 1
            if 0 < first < after:
                ends, starts = [*ends, lines[first - 1]], [*starts, lines[after]]
        if ends:
            ranges = (f"--rows {a}:{b}" for a, b in zip(starts, [*ends, lines[-1]], strict=True))
            raise ValueError(
                f"A second table starts below a title, after row {ends[0]}. Read one at a time, "
                f"with {' or '.join(islice(ranges, 5))}."
            )

    def _is_title(self, cells: list[str]) -> bool:
        shape = self.layout.shape
        is_alone = filled(cells) == 1 < shape.width or shape.words(cells) > shape.numbers(cells)
        return is_alone and any(map(is_word, cells))

    def notices(self, last_line: int) -> list[str]:
        # Spreadsheets save empty rows below a table.
        self.lines[EMPTY] = [line for line in self.lines[EMPTY] if line < last_line]
        found = ((rows_named(at), why) for why, at in self.lines.items() if at)
        return [
            f"Skipped {why} {at}." if why == _REMARK else f"Skipped {at}, {why}."
            for at, why in found
        ]


def _is_named(header: Row) -> bool:
    """A row of data may equal a header of numbers."""
    has_letters = any(character.isalpha() for cell in header.cells for character in cell)
    return has_letters and not header.cells[0][:1].isdigit()


def _shortened(column: Column, count: int) -> Column:
    mixed = None if column.mixed is None else column.mixed[:count]
    return replace(column, cells=column.cells[:count], mixed=mixed)


def _is_empty(column: Column) -> bool:
    if not column.is_text:
        return column.cells.null_count == len(column.cells)
    if filled(cell or "" for cell in column.cells[:20].to_pylist()):
        return False
    return not pc.any(pc.match_substring_regex(column.cells, r"\S")).as_py()


def without_footer(
    columns: Sequence[Column],
    tail: Sequence[Row],
    layout: Layout,
    options: Options,
    notices: list[str],
) -> list[Column]:
    if not tail:
        raise ValueError("The file has no rows of data." + " See --rows." * bool(options.rows))
    size = 0 if options.last_row else footer_size(Tail(tail, columns, layout.shape), notices)
    return [_shortened(column, len(column.cells) - size) for column in columns]


def named_table(
    columns: Sequence[Column], lines: Lines, layout: Layout, options: Options, notices: list[str]
) -> Table:
    """Columns that have neither a name nor a cell are dropped."""
    if not options.last_row and (is_total := subtotals(columns, layout.shape, lines)).any():
        notices.append(f"Skipped {rows_named(lines[is_total])}, with a total of the rows above.")
        columns = [own.taken(np.flatnonzero(~is_total)) for own in columns]
        lines = lines[~is_total]
    titles = layout.titles or [""] * len(columns)
    pairs = zip(titles, columns, strict=True)
    kept = [(title, column) for title, column in pairs if title.strip() or not _is_empty(column)]
    limits.check_size(len(lines), len(kept))
    named = [
        replace(column, name=column_name(title, j) if layout.titles else f"x{j + 1}")
        for j, (title, column) in enumerate(kept)
    ]
    return Table(named, np.asarray(lines), options, notices, named=layout.titles is not None)
