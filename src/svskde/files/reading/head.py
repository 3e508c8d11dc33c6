"""The first lines of a text file, and all that they tell about the rest."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import dropwhile

import pyarrow as pa

from svskde.files.reading import aligned, names
from svskde.files.reading.candidates import Head
from svskde.files.reading.cells import filled, is_number
from svskde.files.reading.comments import Comments, repeated_prefix
from svskde.files.reading.dialect import find_dialect
from svskde.files.reading.layout import Layout, find_layout
from svskde.files.reading.shape import Row, Shape, shape_of
from svskde.files.reading.splitting import BLANKS, Dialect, Line, check_quotes, rows_of
from svskde.files.reading.table import Options

_HEAD_LINES = 1000
_HEAD_CHARACTERS = 2**22
_DECLARED = re.compile(r'"?sep=(.)"?\s*')


@dataclass(frozen=True)
class Format:
    dialect: Dialect
    comments: Comments
    layout: Layout


def _head_lines(text: pa.Array, options: Options) -> tuple[list[Line], Comments]:
    """Comments do not count towards the head."""
    first = options.header_row or 1
    numbered = enumerate((line.as_py() for line in text[first - 1 : options.last_row]), first)
    lines: list[Line] = []
    comments, plain, size = Comments(), 0, 0
    for line in dropwhile(lambda line: not line[1].strip(), numbered):
        if len(lines) == 2:
            comments = Comments(prefix=repeated_prefix([text for _, text in lines]))
        lines.append(line)
        plain, size = plain + (not comments.mark_of(line[1])), size + len(line[1])
        if plain >= _HEAD_LINES or (size > _HEAD_CHARACTERS and plain > 10):
            break
    return lines, comments


@lru_cache(2**10)
def _cells(text: str, dialect: Dialect) -> list[str]:
    return next((row.cells for row in rows_of([(0, text)], dialect)), [])


def _has_numbers(lines: list[Line]) -> bool:
    return any(is_number(word) for _, text in lines for word in re.split(r'[\s,;|"]', text))


def _uncommented(row: Row, comments: Comments, is_repeated: bool) -> str:
    """The text with blanks for its mark, unless that is part of a name such as %fat or #."""
    mark = comments.mark_of(row.text)
    rest = row.text[len(mark) :]
    is_name = not is_repeated and mark.strip() != "#" and not re.search(r"\s", mark[-1:] + rest[:1])
    if not mark or is_name or re.match(r"[,;|]| of ", rest):
        return row.text
    label = re.match(r"(?i)\s*(columns?|fields|variables|names|header) ?:", rest)
    start = len(mark) + (label.end() if label else 0)
    return " " * start + row.text[start:]


def _as_names(
    dialect: Dialect, shape: Shape, texts: dict[int, str], wary: bool, row: Row
) -> list[str] | None:
    """`texts` holds the comments without their marks. If `wary`, prose is no header."""
    text = texts.get(row.line, row.text)
    is_comment = text != row.text
    words = aligned.WORD.findall(text)
    if dialect.delimiter != BLANKS:
        if not is_comment:
            return row.cells
        cells = _cells(text.lstrip(" "), dialect) or words
        # The mark may have a cell of its own.
        cells = cells[1:] if len(cells) == shape.width + 1 and not cells[0] else cells
        if len(cells) == 1 and len(words) == shape.width > 1:
            cells = words
        is_spaced = cells is words or f"{dialect.delimiter} " in text or len(cells) == 1
        is_prose = is_spaced and names.is_prose(words, cells is words or len(cells) == 1)
        return None if wary and (is_prose or len(cells) < shape.width) else cells
    plain = _cells(text, Dialect(BLANKS, dialect.quote)) or words
    if dialect.quote in text or shape.is_data(plain):
        return plain
    ways = [way for way in aligned.ways_to_split(text, dialect.spans) if way != plain]
    if is_comment and "," in text:
        ways.append(re.split(r"\s*,\s*", text.strip()))
    if wary and "," in text and names.is_prose(text.replace(",", " ").split(), False):
        return None
    for way in ways:
        if len(way) == shape.width > 1 and not any("  " in name for name in way):
            return way
    if wary and names.is_prose(words, is_comment or len(plain) < shape.width):
        return None
    # A comment that is one word short is no header with row names.
    if is_comment and len(plain) < shape.width:
        return None
    # In a header of its own, # is the name of a column.
    return words if "#" in words and len(words) == shape.width else plain


def _possible_header(lines: list[Line], first: int, comments: Comments) -> list[Line]:
    """The comment just above a first line of numbers, which may tell what the delimiter is."""
    texts = dict(lines)
    above = texts.get(first - 1, "")
    words = above.removeprefix(comments.mark_of(above)).lstrip()
    is_likely = re.search(r"\w", words) and not names.is_prose(words.split(), True)
    return [(first - 1, words)] if is_likely and _has_numbers([(first, texts[first])]) else []


def _rows(
    lines: list[Line], comments: Comments, options: Options
) -> tuple[Dialect, Comments, list[Row], Shape]:
    """The rows with the comments among them, and the shape of those that are none."""
    plain = [line for line in lines if not comments.mark_of(line[1]) and line[1].strip()]
    # Every row of data may start with a mark, as in #1, #2.
    judged = plain if _has_numbers(plain) or not _has_numbers(lines) else lines
    if not judged:
        raise ValueError("The file has no rows of data.")
    header = _possible_header(lines, judged[0][0], comments)
    dialect = find_dialect([*header, *judged], options)
    comments = replace(comments, marks=tuple(m for m in comments.marks if m != dialect.delimiter))

    def split(dialect: Dialect) -> tuple[list[Row], list[Row]]:
        rows = [row for row in rows_of(lines, dialect) if filled(row.cells)]
        return rows, [row for row in rows if judged is lines or not comments.mark_of(row.text)]

    rows, sure = split(dialect)
    # The head may end inside a cell, so its last rows are checked later, with the rest.
    check_quotes(rows[: len(rows) // 2 + 1], dialect)
    if not sure:
        raise ValueError("The file has no rows of data.")
    shape = shape_of(sure)
    if dialect.delimiter == BLANKS and (spans := aligned.find_spans(sure, shape)):
        dialect = replace(dialect, spans=spans)
        rows, sure = split(dialect)
        shape = shape_of(sure)
    return dialect, comments, rows, shape


def _with_gaps_marked(row: Row, missing: set[str]) -> Row:
    return row._replace(cells=["NA" if cell.strip() in missing else cell for cell in row.cells])


def find_format(text: pa.Array, options: Options, notices: list[str]) -> Format:
    lines, comments = _head_lines(text, options)
    if lines and (declared := _DECLARED.fullmatch(lines[0][1])):
        options, lines = replace(options, delimiter=options.delimiter or declared[1]), lines[1:]
    if not lines:
        skips = options.header_row or options.rows
        raise ValueError("The file has no such rows." if skips else "The file is empty.")
    dialect, comments, rows, shape = _rows(lines, comments, options)
    if comments.prefix and any(
        shape.is_data(row.cells) and len(row.cells) == shape.width
        for row in rows
        if row.text.lstrip().startswith(comments.prefix)
    ):
        # The first rows of data merely share a label.
        dialect, comments, rows, shape = _rows(lines, Comments(), options)
    remarks = [row for row in rows if comments.is_comment(row, shape)]
    texts = {row.line: _uncommented(row, comments, len(remarks) > 1) for row in remarks}
    words = {word.strip() for word in options.missing if not is_number(word)}
    data = [
        _with_gaps_marked(row, words) if words else row for row in rows if row.line not in texts
    ]
    if not data:
        raise ValueError("The file has no rows of data.")
    if data != rows:
        shape = shape_of(data)
    as_names = partial(_as_names, dialect, shape, texts, not options.header_row)
    head = Head(data, shape, remarks, as_names, dialect.delimiter == BLANKS)
    return Format(dialect, comments, find_layout(head, options, notices))
