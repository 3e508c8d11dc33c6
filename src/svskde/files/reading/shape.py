"""What a table's rows of data look like, judged from a sample of them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from svskde.files.reading.cells import filled, is_number, is_word, mostly_numbers, spread

_SAMPLE_ROWS = 100
_RULER = re.compile(r"[-=_+:| \t]*([-=_`]{3})[-=_+:| \t]*")


class Row(NamedTuple):
    """`line` is the row's number in its file. A sheet's row has no `text`."""

    line: int
    cells: list[str]
    text: str = ""

    @property
    def next_line(self) -> int:
        return self.line + 1 + "".join(self.cells).count("\n") * bool(self.text)

    @property
    def is_ruler(self) -> bool:
        """Dashes alone count, as in a row of units where there are none."""
        is_dashes = self.cells.count("-") > 1 and set(self.cells) <= {"-", ""}
        return is_dashes or bool(_RULER.fullmatch(" ".join(self.cells)))


@dataclass(frozen=True)
class Shape:
    """`numeric` and `used` are positions of columns. `sample` holds typical rows."""

    width: int
    numeric: list[int]
    used: list[int]
    sample: list[Row]

    def under_numbers(self, cells: Sequence[str]) -> list[str]:
        return [cells[j] for j in self.numeric if j < len(cells)]

    def numbers(self, cells: Sequence[str]) -> int:
        return sum(map(is_number, self.under_numbers(cells)))

    def words(self, cells: Sequence[str]) -> int:
        """How many cells hold text where a number belongs."""
        return sum(map(is_word, self.under_numbers(cells)))

    def fits(self, cells: Sequence[str]) -> bool:
        return not filled(cells[self.width :])

    def is_full(self, cells: Sequence[str]) -> bool:
        """The first column does not count, since row names have no header."""
        wanted = self.used[1:] or self.used
        return filled(cells[j] for j in wanted if j < len(cells)) >= 0.7 * len(wanted)

    def is_data(self, cells: Sequence[str]) -> bool:
        return self.fits(cells) and self.numbers(cells) > 0 and self.words(cells) == 0


def shape_of(rows: Sequence[Row]) -> Shape:
    """Rows count by how many numbers they hold, so that no amount of prose outvotes the data."""
    sample = spread(rows, _SAMPLE_ROWS)
    counts = [sum(map(is_number, row.cells)) for row in sample]
    votes: Counter[int] = Counter()
    # Later rows win a tie.
    for row, count in zip(sample[::-1], counts[::-1], strict=True):
        votes[len(row.cells)] += 1000 * count + min(filled(row.cells), 2)
    width = votes.most_common(1)[0][0]
    alike = [(row, n) for row, n in zip(sample, counts, strict=True) if len(row.cells) == width]
    total = sum(count for _, count in alike)
    usual = sum(count**2 for _, count in alike) / max(total, 1)
    typical = [row for row, count in alike if 2 * count >= usual]
    columns = list(zip(*(row.cells for row in typical), strict=True))
    return Shape(
        width,
        numeric=[j for j, cells in enumerate(columns) if mostly_numbers(cells)],
        used=[j for j, cells in enumerate(columns) if 2 * filled(cells) >= len(cells)],
        sample=typical,
    )
