"""The rows at the head of a table, and what each of them could be."""

from collections.abc import Callable
from dataclasses import dataclass, field

from svskde.files.reading import names
from svskde.files.reading.cells import is_number
from svskde.files.reading.shape import Row, Shape


@dataclass(frozen=True)
class Head:
    """The first rows of a table, none of them empty."""

    rows: list[Row]
    shape: Shape
    comments: list[Row] = field(default_factory=list)
    # A row's cells, if it were the header. None if it is prose.
    as_names: Callable[[Row], list[str] | None] = lambda row: row.cells
    # Whether only blanks separate the cells, so that any sentence has some.
    by_blanks: bool = False

    def titles(self, row: Row) -> list[str] | None:
        """One for each column, or None if the row has too many or too few."""
        cells, width = self.as_names(row), self.shape.width
        if cells is None or not self.shape.fits(cells):
            return None
        if len(cells) == width - 1 and width - 1 in self.shape.used:
            return ["", *cells] if self._has_row_names() else None
        if len(cells) <= max(self.shape.used, default=0):
            return None
        return [*cells, *[""] * width][:width]

    def _has_row_names(self) -> bool:
        """R leaves them out of the header. They are text, or whole numbers that rise."""
        labels = [row.cells[0].strip() for row in self.shape.sample]
        is_quoted = self.shape.sample[0].text.startswith('"') and all(map(str.isdecimal, labels))
        if 0 not in self.shape.numeric or is_quoted:
            # Between blanks, a sentence is too often one word short.
            is_distinct = len(set(labels)) == len(labels)
            return is_distinct or not self.by_blanks or ":" in self.shape.sample[0].cells[1]
        numbers = [int(label) for label in labels if label.isdecimal()]
        return numbers == sorted(set(numbers)) and len(numbers) == len(labels)

    def is_wordy(self, row: Row) -> bool:
        """Whether it has words, and no numbers, where the data have numbers."""
        cells = self.titles(row) or row.cells
        shape = self.shape
        return shape.fits(cells) and shape.words(cells) > 0 and not shape.numbers(cells)

    def is_header(self, row: Row) -> bool:
        cells = self.titles(row)
        # The first line of a Campbell logger's file describes the logger.
        if cells is None or cells[0] == "TOA5":
            return False
        return self.is_wordy(row) and self.shape.is_full(cells)

    def recurrences(self, position: int) -> list[bool]:
        """For each column of recurring labels, whether this row's cell is found again below it.

        A header's is not, except in the header again, which is rare.
        """
        cells, sample = self.rows[position].cells, self.shape.sample
        below = [row.cells for row in self.rows[position + 1 :] if len(row.cells) == len(cells)]
        if position == 0 and below.count(cells) <= max(2, 0.05 * len(below)):
            below = [row for row in below if row != cells]
        columns = (j for j in self.shape.used if j < len(cells) and cells[j].strip())
        labelled = [j for j in columns if len({row.cells[j] for row in sample}) <= len(sample) / 3]
        return [any(row[j] == cells[j] for row in below) for j in labelled]

    def is_units(self, row: Row) -> bool:
        cells = self.titles(row) or row.cells
        return names.are_units(self.shape.under_numbers(cells))

    def has_labels(self, position: int) -> bool:
        """Whether the numbers in a row are the names of its columns."""
        cells = self.titles(self.rows[position])
        if cells is None:
            return False
        named = [j for j in self.shape.numeric if is_number(cells[j])]
        below = [row.cells for row in self.shape.sample if row.line > self.rows[position].line]
        hinted = len(named) < len(self.shape.used)
        ways = [named]
        # The first column may be an axis of its own, under a corner that is no name.
        if len(named) > 3 and named[0] == 0 and cells[0].strip() == "0":
            ways.append(named[1:])
        return any(
            names.are_labels([cells[j] for j in js], [[r[j] for j in js] for r in below], hinted)
            for js in ways
        )
