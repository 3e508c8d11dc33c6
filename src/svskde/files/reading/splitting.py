"""Cutting lines of text into cells, with Arrow's CSV parser."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from svskde.files import limits
from svskde.files.reading.aligned import Span, by_position
from svskde.files.reading.shape import Row
from svskde.files.reading.table import Lines

# A line's number, and its text with its ending.
Line = tuple[int, str]
BLANKS = " "
_LONGEST_ROW = 2**23
_LINE_END = r"\r\n?|\n"


@dataclass(frozen=True)
class Dialect:
    """The delimiter BLANKS stands for any run of spaces and tabs."""

    delimiter: str
    quote: str = '"'
    # Whether a space may stand between a delimiter and an opening quote.
    spaced_quotes: bool = False
    # In a table that is aligned by spaces, where each column starts and ends.
    spans: tuple[Span, ...] = ()


def _holds(lines: pa.Array, mark: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(lines, mark)).as_py())


def _as_csv(lines: pa.Array, dialect: Dialect) -> pa.Buffer:
    """The same lines, as the parser takes them: one delimiter between cells, and doubled quotes."""
    quote, delimiter = dialect.quote, dialect.delimiter
    if is_quoted := _holds(lines, quote):
        # A comment's stray quote must not swallow the lines below.
        is_stray = pc.match_substring_regex(lines, '^ *[#%!/]+[ a-z]([^"]*"[^"]*")*[^"]*"[^"]*$')
        lines = pc.if_else(is_stray, pc.replace_substring(lines, '"', ""), lines)
        if quote == "'" or delimiter == BLANKS:
            lines = pc.replace_substring(lines, "\\" + quote, 2 * quote)
        if dialect.spaced_quotes:
            spaced = f"({re.escape(delimiter)}) +{quote}"
            lines = pc.replace_substring_regex(lines, spaced, rf"\1{quote}")
    if delimiter == BLANKS:
        if _holds(lines, "#"):
            lines = pc.replace_substring_regex(lines, r'^(\s*[^#"\s][^"]*?)\s#\s.*', r"\1")
        lines, blank = pc.ascii_trim_whitespace(lines), pa.scalar(" ", lines.type)
        if is_quoted:
            cell = rf"\s*((?:{quote}[^{quote}]*{quote})+\S*|\S+)"
            lines = pc.ascii_ltrim_whitespace(pc.replace_substring_regex(lines, cell, r" \1"))
        else:
            lines = pc.binary_join(pc.ascii_split_whitespace(lines), blank)
        lines = pc.binary_join_element_wise(lines, *pa.array(["\n", ""], lines.type))
    _, offsets, content = lines.buffers()
    start, end = np.frombuffer(offsets, np.int64)[[lines.offset, lines.offset + len(lines)]]
    return content[start:end]


def _parsed(
    text: Any, dialect: Dialect, width: int, threads: bool = False
) -> tuple[pa.Table, list[csv.InvalidRow]]:
    """The rows of this width, and the others."""
    names, others = list(map(str, range(width))), []

    def set_aside(row: csv.InvalidRow) -> str:
        others.append(row)
        return "skip"

    size = min(len(text) + 1, _LONGEST_ROW)
    reading = csv.ReadOptions(use_threads=threads, block_size=size, column_names=names)
    cutting = csv.ParseOptions(
        delimiter=dialect.delimiter,
        quote_char=dialect.quote,
        newlines_in_values=True,
        ignore_empty_lines=False,
        invalid_row_handler=set_aside,
    )
    types = dict.fromkeys(names, pa.string())
    as_text = csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True)
    try:
        return csv.read_csv(pa.BufferReader(text), reading, cutting, as_text), others
    except pa.ArrowInvalid:
        raise ValueError(
            f"A row is longer than the limit of {_LONGEST_ROW // 2**20} MB, or opens a quote that "
            "is never closed."
        ) from None


def _cells(table: pa.Table) -> list[list[str]]:
    return list(
        map(list, zip(*(own.fill_null("").to_pylist() for own in table.columns), strict=True))
    )


def split(
    lines: pa.Array, numbers: Lines, dialect: Dialect, width: int, is_special: Any
) -> tuple[pa.Table, Lines, list[Row]]:
    """The ordinary rows as a table, with their numbers, and all other rows one by one.

    An ordinary row has `width` cells, on one line that is not special.
    """
    text = _as_csv(lines, dialect)
    table, others = _parsed(text, dialect, width, threads=len(text) > _LONGEST_ROW)
    if others and others[0].number is None:
        # Threads do not count the rows.
        table, others = _parsed(text, dialect, width)
    heights, unusual = np.ones(len(table) + len(others), int), [row.number - 1 for row in others]
    usual = np.delete(np.arange(len(heights)), unusual)
    if len(heights) < len(lines):
        heights[unusual] += np.array([len(re.findall(_LINE_END, r.text)) for r in others], int)
        for column in table.columns:
            heights[usual] += pc.count_substring_regex(column, _LINE_END).fill_null(0).to_numpy()
    starts = np.cumsum(heights) - heights
    is_apart = is_special[starts[usual]] | (heights[usual] > 1)
    cells = dict(zip(usual[is_apart], _cells(table.filter(is_apart)), strict=True))
    by_width = defaultdict(list)
    for row in others:
        by_width[row.actual_columns].append(row)
    for count, alike in by_width.items():
        limits.check_size(len(alike), count)
        parsed = _parsed("".join(f"{row.text}\n" for row in alike).encode(), dialect, count)[0]
        cells |= zip((row.number - 1 for row in alike), _cells(parsed), strict=True)
    rows = []
    for k, own in sorted(cells.items()):
        line = "".join(lines[starts[k] : starts[k] + heights[k]].to_pylist())
        rows.append(Row(int(numbers[starts[k]]), by_position(line, dialect.spans) or own, line))
    ordinary = table.filter(~is_apart) if is_apart.any() else table
    return ordinary, numbers[starts[usual[~is_apart]]], rows


def check_quotes(rows: Sequence[Row], dialect: Dialect) -> None:
    """A cell that runs over several lines must end in a quote, and not just meet another."""
    quote, delimiter = dialect.quote, re.escape(dialect.delimiter)
    closing = re.compile(rf"([^{quote}]|[\\{quote}]{quote})*{quote}(\s|{delimiter}|$)")
    for row in rows:
        *above, last = re.split(_LINE_END, row.text.rstrip("\r\n"))
        if above and not closing.match(last):
            raise ValueError(f"Row {row.line} opens a quote that is never closed.")


def rows_of(lines: Sequence[Line], dialect: Dialect) -> list[Row]:
    """The rows among a few lines, without the blank ones."""
    numbers, texts = zip(*lines, strict=True)
    array = pa.array(texts, pa.large_string())
    rows = split(array, np.array(numbers), dialect, 1, np.ones(len(lines), bool))[2]
    return [row for row in rows if row.text.strip(" \r\n")]
