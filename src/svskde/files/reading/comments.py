"""Telling a comment from a row of data that happens to start like one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from svskde.files.reading.cells import is_missing
from svskde.files.reading.shape import Row, Shape

_USUAL_MARKS = ("#", "%", "//", "!", ";", "*", "@", "--")
_PREFIX = re.compile(r"\s*([A-Za-z]+[:>]?(?=\s)|[^\w\s\"(+.,|$€£¥₹−-]+)")


@dataclass(frozen=True)
class Comments:
    marks: tuple[str, ...] = _USUAL_MARKS
    # What the file's first lines all start with, such as REM.
    prefix: str | None = None

    @cached_property
    def pattern(self) -> str:
        """In the syntax that Python and Arrow share."""
        marks = [f"(?:{re.escape(mark)})+" for mark in self.marks]
        if self.prefix:
            ending = r"(?:\s|$)" if self.prefix[0].isalpha() else ""
            marks.append(re.escape(self.prefix) + ending)
        return rf"[ \t]*(?:{'|'.join(marks)})"

    def mark_of(self, text: str) -> str:
        """The mark at the start of a line with the blanks before it, or nothing."""
        found = re.match(self.pattern, text)
        return found[0] if found else ""

    def is_comment(self, row: Row, shape: Shape) -> bool:
        """A first cell such as #N/A, *** or #12 does not make one."""
        first = row.cells[0].strip()
        # A spreadsheet saves a comment that has a comma in quotes.
        mark = (self.mark_of(row.text) or self.mark_of(first)).strip()
        if not mark:
            return False
        if len(row.cells) < shape.width or not shape.fits(row.cells):
            return True
        if is_missing(first):
            return shape.words(row.cells) > shape.numbers(row.cells)
        # In quotes or in a sheet, "% change" beside other cells is a label like any other.
        is_label = not self.mark_of(row.text) and shape.width > 1 and shape.is_full(row.cells)
        stands_apart = first == mark or (first.startswith(mark + " ") and not is_label)
        if 0 in shape.numeric or stands_apart:
            return True
        is_measured = shape.numbers(row.cells) > shape.words(row.cells)
        is_a_rank = bool(re.fullmatch(r"#\d+", first))
        return not (is_a_rank or is_measured or not shape.numeric)


def repeated_prefix(first_lines: Sequence[str]) -> str | None:
    """
    >>> repeated_prefix(["REM made by a logger", "REM in 2020"]), repeated_prefix(["a b", "1 2"])
    ('REM', None)
    """
    found = {match and match[1] for match in map(_PREFIX.match, first_lines)}
    prefix = found.pop() if len(found) == 1 and len(first_lines) > 1 else None
    return None if prefix is None or prefix.startswith(_USUAL_MARKS) else prefix
