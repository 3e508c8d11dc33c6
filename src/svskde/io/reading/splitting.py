"""Cutting lines of text into cells, in plain Python."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from svskde.io.reading.cells import is_missing
from svskde.io.reading.shape import Row

# A line's number, and its text with its ending.
Line = tuple[int, str]
Span = tuple[int, int]
BLANKS = " "
WORD = re.compile(r"[^ \t\r\n\f\v]+")
_QUOTED_OR_NOT = re.compile(rf'"((?:[^"\\]|\\.|"")*)"(?!\S)|({WORD.pattern})', re.S)
_MOST_LINES_IN_A_CELL = 1000
_SWAPPED_QUOTES = str.maketrans("'\"", "\"'")


@dataclass(frozen=True)
class Dialect:
    """The delimiter BLANKS stands for any run of spaces and tabs."""

    delimiter: str
    # Whether a space may stand between a delimiter and an opening quote.
    spaced_quotes: bool = False
    # In a table that is aligned by spaces, where each column starts and ends.
    spans: tuple[Span, ...] = ()
    quote: str = '"'

    def split(self, text: str, strict: bool = False) -> list[str] | None:
        """The cells, or None if a quote stays open."""
        if self.quote == "'":
            swapped = text.replace("\\'", "''").translate(_SWAPPED_QUOTES)
            cells = replace(self, quote='"').split(swapped, strict)
            return cells and [cell.translate(_SWAPPED_QUOTES) for cell in cells]
        text = text.rstrip("\r\n")
        if self.delimiter == BLANKS:
            return self._by_position(text) or _by_blanks(text)
        if '"' not in text:
            return text.split(self.delimiter)
        reader = csv.reader(
            [text + "\n"],
            delimiter=self.delimiter,
            skipinitialspace=self.spaced_quotes,
            strict=strict,
        )
        try:
            cells = next(reader)
        except csv.Error:
            return None
        # An open quote swallows the line's end.
        return None if not strict and cells[-1].endswith("\n") else cells

    def split_ignoring_quotes(self, text: str) -> list[str]:
        if self.delimiter == BLANKS:
            return WORD.findall(text)
        return text.rstrip("\r\n").split(self.delimiter)

    def _by_position(self, text: str) -> list[str] | None:
        if not self.spans:
            return None
        places: list[list[re.Match[str]]] = [[] for _ in self.spans]
        for word in WORD.finditer(text):
            over = [j for j, (a, b) in enumerate(self.spans) if word.start() < b and a < word.end()]
            if len(over) != 1:
                return None
            places[over[0]].append(word)
        return [text[words[0].start() : words[-1].end()] if words else "" for words in places]


def _by_blanks(text: str) -> list[str] | None:
    if '"' not in text:
        words = WORD.findall(text)
        return words[: words.index("#", 1)] if "#" in words[1:] and words[0] != "#" else words
    found = _QUOTED_OR_NOT.findall(text)
    if any(bare.startswith('"') for _, bare in found):
        return None
    return [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in found]


def _continued(
    lines: list[Line], first: int, dialect: Dialect, more: Callable[[], str]
) -> tuple[Row, int] | None:
    """A row with a line break in a quoted cell, and the position of its last line."""
    (number, text), last = lines[first], first
    quotes = text.count(dialect.quote)
    while quotes % 2 and last - first < _MOST_LINES_IN_A_CELL:
        last += 1
        if last == len(lines):
            if not (following := more()):
                return None
            lines.append((lines[-1][0] + 1, following))
        text += lines[last][1]
        quotes += lines[last][1].count(dialect.quote)
    cells = dialect.split(text, strict=True) if last > first else None
    return (Row(number, cells, text), last) if cells else None


def _is_remark(text: str, dialect: Dialect, is_marked: Callable[[str], object]) -> bool:
    first = dialect.split_ignoring_quotes(text)[0].strip()
    return bool(is_marked(text)) and not (len(first) > 1 and is_missing(first))


def rows_of(
    lines: list[Line],
    dialect: Dialect,
    is_marked: Callable[[str], object],
    more: Callable[[], str] | None = None,
) -> Iterator[Row]:
    """The rows that are not blank lines. A line with a comment's mark never continues.

    `more` gives the file's next line, which is added to `lines` if a cell runs on. Without it,
    `lines` are only a sample, in which an open quote is no error.
    """
    position = 0
    while position < len(lines):
        number, text = lines[position]
        cells = dialect.split(text)
        if cells is None and not _is_remark(text, dialect, is_marked):
            if found := _continued(lines, position, dialect, more or str):
                (_, cells, text), position = found
            elif more:
                raise ValueError(f"Row {number} opens a quote that is never closed.")
        if text.strip(" \r\n") and cells != []:
            yield Row(number, cells or dialect.split_ignoring_quotes(text), text)
        position += 1
