"""Finding the header, and the first row of data, among the rows at the head of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from svskde.files.reading import names
from svskde.files.reading.candidates import Head
from svskde.files.reading.cells import filled, is_missing, is_number, is_word
from svskde.files.reading.shape import Row, Shape
from svskde.files.reading.table import Options, rows_named

_WHICH = "Give the header's row with --header-row, or 0 if there is none."
# So many lines of settings, above a header, may pass for rows of data.
_MOST_SETTINGS = 12
_MOST_HEADER_ROWS = 5


@dataclass(frozen=True)
class Layout:
    """`header` holds the rows that gave the `titles`, or stand between them and the data."""

    shape: Shape
    start: int
    titles: list[str] | None = None
    header: Sequence[Row] = ()


def _first_data(head: Head) -> int:
    """The position of the first row that is surely data, or else a header of numbers."""
    rows, shape = head.rows, head.shape
    solid = (
        k for k, row in enumerate(rows) if shape.is_data(row.cells) and shape.is_full(row.cells)
    )
    some = (k for k, row in enumerate(rows) if row.line >= shape.sample[0].line)
    first = next(solid, None)
    if first is None:
        return next(some)
    # Settings such as "Year,2024" look like data too, until the header follows them.
    earlier = [row.cells for row in rows[:first] if head.is_header(row)]
    for k in range(first + 1, min(first + _MOST_SETTINGS, len(rows) // 2 + 1, len(rows) - 1)):
        row = rows[k]
        if head.is_header(row) and row.cells not in earlier and not names.repeated(row.cells):
            is_apart = row.line > rows[k - 1].next_line
            if is_apart or (not earlier and shape.words(row.cells) > 1):
                return k + 1 + _first_data(replace(head, rows=rows[k + 1 :]))
    return first


def _is_title(head: Head, position: int) -> bool:
    """A sentence above a blank line may happen to have as many parts as the table has columns."""
    row, following = head.rows[position : position + 2]
    is_apart = all(other.line != row.line + 1 for other in (following, *head.comments))
    is_spaced = ", " in row.text or head.by_blanks or head.shape.width == 1
    is_prose = is_spaced and names.is_prose(row.text.replace(",", " ").split(), False)
    return is_apart and (is_prose or len(row.cells) == 1 < head.shape.width)


def _wordy_header(head: Head, first: int) -> int | None:
    """The position of the nearest header above the data."""
    for k in range(first - 1, -1, -1):
        row = head.rows[k]
        if head.is_header(row):
            return None if _is_title(head, k) else k
        is_long_prose = not head.shape.fits(row.cells) and head.shape.words(row.cells)
        if is_long_prose and not row.is_ruler:
            break
    return None


def _around(head: Head, position: int, upward: bool = True) -> tuple[int, int]:
    """The range of the rows of words next to a header."""
    rows, top, end = head.rows, position, position + 1
    while upward and top and position - top < _MOST_HEADER_ROWS:
        if rows[top - 1].line + 1 < rows[top].line or not head.titles(rows[top - 1]):
            break
        top -= 1
    while end < len(rows) and (rows[end].is_ruler or head.is_wordy(rows[end])):
        end += 1
    # A first row of data may have bad cells alone.
    while end - 1 > top and _is_bad_data(head, rows[end - 1], rows[end - 2]):
        end -= 1
    return top, end


def _is_bad_data(head: Head, row: Row, above: Row) -> bool:
    if row.is_ruler or not head.is_header(above):
        return False
    cells = [cell.strip() for cell in head.shape.under_numbers(row.cells)]
    if all(is_missing(cell) or re.match(r"[<>≤≥] ?[\d.]", cell) for cell in cells):
        return cells != ["x"] or head.shape.width > 1
    return len(cells) == 1 and len(head.shape.used) > 1 and not head.is_units(row)


def _titles(head: Head, block: Sequence[Row], notices: list[str]) -> tuple[list[str], int]:
    """The names in one or more rows of a header, and the line of the first that was used."""
    rows = [row for row in block if not row.is_ruler]
    while head.is_units(rows[-1]) and any(map(head.is_header, rows[:-1])):
        notices.append(f"Skipped row {rows.pop().line}, which holds units.")
    rivals = [r for r in rows if head.is_header(r) and not names.repeated(head.titles(r) or [])]
    while not head.titles(rows[-1]):
        notices.append(f"Skipped row {rows.pop().line}, between the header and the data.")
    lower = head.titles(rows[-1]) or []
    if head.shape.width > 1 and rivals and rivals != rows[-1:] and head.is_wordy(rows[-1]):
        fullest = max(filled(row.cells) for row in rows)
        rivals = [row for row in rivals if filled(row.cells) == fullest]
        if rivals and rivals != rows[-1:]:
            # Names are terser than their descriptions.
            best = min(rivals, key=lambda row: "".join(map(str.strip, row.cells)).count(" "))
            lines = rows_named([row.line for row in rows if row.line >= rivals[0].line])
            notices.append(
                f"{lines.capitalize()} look like headers. Took the names in row {best.line}. "
                "See --header-row."
            )
            return head.titles(best) or [], rivals[0].line
    upper = head.titles(rows[-2]) if len(rows) > 1 else None
    if upper and filled(upper) > 1 and names.joined(upper, lower) != [n.strip() for n in lower]:
        notices.append(f"Joined the names in rows {rows[-2].line} and {rows[-1].line}.")
        return names.joined(upper, lower), rows[-2].line
    return lower, rows[-1].line


def _headed(head: Head, block: Sequence[Row], end: int, notices: list[str]) -> Layout:
    """The layout with these rows as its header, and data from position `end` on."""
    titles, line = _titles(head, block, notices)
    header = [row for row in block if row.line >= line]
    rows = head.rows[end:]
    # Under two rows of names, pandas gives the index's name a row of its own.
    if len(header) > 1 and rows and filled(rows[0].cells) == 1 and not filled(titles[:1]):
        index = rows[0].cells[0]
        if is_word(index) and names.repeated(header[0].cells):
            titles, header, rows = [index, *titles[1:]], [*header, rows[0]], rows[1:]
            notices.append(f"Took row {header[-1].line} for the name of the first column.")
    if not rows:
        raise ValueError("The file has a header, but no rows of data.")
    return Layout(head.shape, rows[0].line, titles, header)


def _commented_header(head: Head, line: int) -> list[Row]:
    """The last comments above `line`, if they name the columns, with or without units."""
    previous = max((row.line for row in head.rows if row.line < line), default=0)
    above = [row for row in head.comments if previous < row.line < line]
    worded = [row for row in above if re.search(r"\w", row.text.lstrip()[1:])][-2:]
    if len(worded) == 2 and head.is_header(worded[0]) and head.is_units(worded[1]):
        return worded
    return [row for row in worded[-1:] if head.is_header(row)]


def _check_width(head: Head, row: Row, notices: list[str]) -> None:
    """Names that are too many or too few would land on the wrong columns."""
    cells = head.as_names(row)
    if cells is None or any(map(is_number, cells)) or filled(cells) < 2:
        return
    if len(cells) == head.shape.width:
        return
    counts = f"Row {row.line} has {filled(cells)} names, but the data have {head.shape.width} cells"
    if head.by_blanks or ", " in row.text:
        notices.append(f"{counts}, so it is not taken for a header.")
    else:
        raise ValueError(f"{counts} in a row. Check the delimiter and the decimal mark. {_WHICH}")


def _without_wordy_header(head: Head, first: int, notices: list[str]) -> Layout:
    rows, shape = head.rows, head.shape

    def has_only_gaps(row: Row) -> bool:
        is_blank = len(row.cells) == shape.width and all(map(is_missing, row.cells))
        marks = [cell for cell in shape.under_numbers(row.cells) if cell.strip()]
        # A title has no numbers either, but it is not found again below.
        is_labelled = row.cells[0] and any(
            row.cells[0] == own.cells[0] for own in shape.sample if own != row
        )
        is_whole = len(row.cells) == shape.width and not shape.words(row.cells)
        is_marked = is_whole and bool(marks or is_labelled)
        return not row.is_ruler and (is_blank or is_marked or shape.is_data(row.cells))

    def is_mixed(row: Row) -> bool:
        cells = head.titles(row)
        return bool(cells and shape.numbers(cells) and shape.is_full(cells))

    start = first
    while start and (has_only_gaps(rows[start - 1]) or is_mixed(rows[start - 1])):
        start -= 1
    if block := _commented_header(head, rows[start].line):
        return _headed(head, block, start, notices)
    for k in dict.fromkeys([start, first]):
        cells = head.titles(rows[k]) or rows[k].cells
        words = shape.words(cells)
        if head.has_labels(k) or (words and words >= shape.numbers(cells)):
            notices.append(f"Took the numbers in row {rows[k].line} as names. See --header-row.")
            top, end = _around(head, k)
            return _headed(head, rows[top:end], end, notices)
    if shape.words(rows[start].cells):
        raise ValueError(f"Row {rows[start].line} has words and numbers: header or data? {_WHICH}")
    if start:
        _check_width(head, rows[start - 1], notices)
    return Layout(shape, rows[start].line)


def _among_labels(head: Head, notices: list[str]) -> Layout:
    """With no numbers to go by, a header is a row whose words its columns do not repeat."""
    shape = head.shape
    full = (k for k, row in enumerate(head.rows) if filled(row.cells) >= min(len(shape.used), 2))
    first = next((k for k in full if len(head.rows[k].cells) >= shape.width - 1), 0)
    head = replace(head, rows=head.rows[first:], comments=[])
    if (recurring := head.recurrences(0)) and all(recurring):
        return Layout(shape, head.rows[0].line)
    return _given(head, notices)


def _guessed(head: Head, notices: list[str]) -> Layout:
    rows = head.rows
    if not head.shape.numeric:
        return _among_labels(head, notices)
    first = _first_data(head)
    position = _wordy_header(head, first)
    if position is None:
        return _without_wordy_header(head, first, notices)
    top, end = _around(head, position)
    block = rows[top:end]
    # Under the names of groups, years or the like may name the columns.
    is_grouped = bool(names.repeated(head.titles(rows[position]) or []))
    if is_grouped and end < len(rows) and head.has_labels(end):
        notices.append(f"Took the numbers in row {rows[end].line} as names. See --header-row.")
        block, end = rows[top : end + 1], end + 1
    elif head.is_units(block[0]):
        block = [*_commented_header(head, block[0].line), *block]
    return _headed(head, block, end, notices)


def _given(head: Head, notices: list[str]) -> Layout:
    """The first row or comment is the header."""
    header = min([*head.rows[:1], *head.comments[:1]])
    rows = [header, *(row for row in head.rows if row.line > header.line)]
    head, width = replace(head, rows=rows), head.shape.width
    titles = head.titles(header)
    if titles is None:
        titles = head.as_names(header) or header.cells
        if head.by_blanks and len(titles) != width:
            raise ValueError(
                f"Row {header.line} has {len(titles)} names, but the data have {width} cells in "
                "a row. Put a name that has a space in quotes, or use --header-row 0."
            )
        titles = [*titles, *[""] * (width - len(titles))]
    _, end = _around(head, 0, upward=False)
    while not head.shape.numeric and end < min(len(rows), _MOST_HEADER_ROWS):
        if len(recurring := head.recurrences(end)) < 2 or any(recurring):
            break
        end += 1
    if skipped := [row.line for row in rows[1:end] if not row.is_ruler]:
        notices.append(f"Skipped {rows_named(skipped)}, with units or more names.")
    if end == len(rows):
        raise ValueError("The file has a header, but no rows of data.")
    return Layout(replace(head.shape, width=len(titles)), rows[end].line, titles, rows[:end])


def _widened(head: Head) -> Head:
    """Some programs leave out a row's last cells if they are empty."""
    shape = head.shape
    wide = [row for row in head.rows if not shape.fits(row.cells)]
    data = [len(row.cells) for row in wide if shape.numbers(row.cells) > shape.words(row.cells)]
    if head.by_blanks or not data:
        return head
    width = max(data)
    named = [len(row.cells) for row in wide[:20] if not shape.numbers(row.cells)]
    is_named = any(count >= width for count in named)
    is_headed = any(map(head.is_header, head.rows[: _first_data(head)]))
    if is_named or (not is_headed and len(data) >= max(2, 0.1 * len(head.rows))):
        sample = [row._replace(cells=[*row.cells, *[""] * width][:width]) for row in shape.sample]
        return replace(head, shape=replace(shape, width=max([width, *named[:1]]), sample=sample))
    return head


def find_layout(head: Head, options: Options, notices: list[str]) -> Layout:
    """With a `header_row`, the head must start at it."""
    own: list[str] = []
    head = _widened(head)
    if options.header_row:
        layout = _given(head, own)
    elif options.header_row == 0:
        is_title = [
            len(row.cells) != head.shape.width and not head.shape.numbers(row.cells)
            for row in head.rows
        ]
        layout = Layout(head.shape, head.rows[is_title.index(False)].line)
    else:
        layout = _guessed(head, own)
    top = layout.header[0].line if layout.header else layout.start
    if options.first_row > (layout.header[-1].line if layout.header else 0):
        layout = replace(layout, start=options.first_row)
    above = [row.line for row in (*head.rows, *head.comments) if row.line < min(top, layout.start)]
    if above:
        notices.append(f"Skipped the text above the table, up to row {max(above)}.")
    if layout.header and layout.header[0] in head.comments and not options.header_row:
        notices.append(f"Took the comment in row {top} for the header. See --header-row.")
    if layout.titles is None:
        own.append("There is no header, so the columns are named x1, x2 and so on.")
        own[-1] += " See --header-row." * (options.header_row is None)
    notices += own
    return layout
