"""Finding the delimiter, from the lines at the head of a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from svskde.files.reading.cells import is_date, is_number, is_word, mostly_numbers, parse, spread
from svskde.files.reading.names import is_prose
from svskde.files.reading.shape import Row, Shape, shape_of
from svskde.files.reading.splitting import BLANKS, Dialect, Line, rows_of
from svskde.files.reading.table import Options

# In order of preference: a comma may be a decimal mark, and a space may be anything.
_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_ONE_COLUMN = Dialect("\t")


def _is_glued(cell: str) -> bool:
    """Whether a cell holds a number among other things, which is what a wrong delimiter leaves.

    >>> [_is_glued(cell) for cell in ("5 2", "Ann;1", "3.5 Bo", "Route 66", "1,5")]
    [True, True, True, False, False]
    """
    if is_number(cell) or is_date(cell):
        return False
    pieces = [piece.strip('()"') for piece in re.split(r"[;|,\s]+", cell)]
    numbers = [piece for piece in pieces if is_number(piece)]
    is_cut_off = bool(re.search("[.;|,]", cell)) or is_number(pieces[0])
    return len(numbers) > 1 or (bool(numbers) and is_cut_off)


@dataclass(frozen=True)
class _Trial:
    """The lines, cut by one delimiter."""

    dialect: Dialect
    rows: list[Row]
    shape: Shape

    @property
    def agreeing(self) -> int:
        return sum(len(row.cells) == self.shape.width for row in self.rows)

    @property
    def is_regular(self) -> bool:
        """Whether a mark cuts a header and all rows alike, as it does in a table of labels."""
        is_even = self.dialect.delimiter != BLANKS and self.agreeing == len(self.rows)
        return is_even and self._is_header(self.rows[0])

    @property
    def above_data(self) -> list[Row]:
        first = next((k for k, row in enumerate(self.rows) if self.shape.is_data(row.cells)), 1)
        return self.rows[:first]

    def _is_header(self, row: Row) -> bool:
        has_words = any(map(is_word, row.cells)) and not any(map(_is_glued, row.cells))
        is_spaced = self.dialect.delimiter == BLANKS or ", " in row.text
        is_title = is_spaced and is_prose(row.text.split(), wary=False)
        return len(row.cells) == self.shape.width and has_words and not is_title

    @cached_property
    def merit(self) -> tuple[bool, bool, bool]:
        """Whether a header is as wide as the data, and whether each number has its own cell."""
        is_headed = any(
            self._is_header(row) and not self.shape.numbers(row.cells)
            for row in self.above_data[-3:]
        )
        rows = spread(self.shape.sample, 20)
        glued = sum(any(map(_is_glued, row.cells)) for row in rows)
        is_clean = 2 * glued < len(rows)
        # A comma or a space gets into a line of words too easily to outweigh glued numbers.
        is_telling = is_clean or self.dialect.delimiter not in (",", BLANKS)
        return is_headed and is_telling, is_clean, is_headed


def _quote(lines: list[Line], delimiter: str) -> str:
    """Single, if cells start with one, and end with one too. A lone one marks a cell as text."""
    text = "".join(text for _, text in lines)
    start, end = rf"(?m)(?:^|[{re.escape(delimiter)}]) *", rf" *(?=[{re.escape(delimiter)}]|\r?$)"
    if "'" not in text:
        return '"'
    rest, count = re.subn(rf"{start}'(?:[^'\\\n]|\\.|'')*'{end}", "", text)
    is_alone = not re.search(f"{start}'", rest) and not re.search(f'{start}"', text)
    return "'" if count and is_alone else '"'


def _trial(lines: list[Line], delimiter: str) -> _Trial:
    quote = _quote(lines, delimiter)
    spaced = re.compile(f"{re.escape(delimiter)} +{quote}")
    dialect = Dialect(delimiter, quote=quote)
    rows = rows_of(lines, dialect)
    # What looks like a spaced quote may be the padded end of a quoted cell.
    cells = (cell for row in rows if spaced.search(row.text) for cell in row.cells)
    if delimiter != BLANKS and any(re.match(f" +{quote}", cell) for cell in cells):
        dialect = Dialect(delimiter, spaced_quotes=True, quote=quote)
        rows = rows_of(lines, dialect)
    return _Trial(dialect, rows, shape_of(rows))


def _is_one_column(trial: _Trial, decimal: str | None) -> bool:
    """Whether 182,84 or 1 200 is one number. The header decides, if it is as wide as the data."""
    worded = [row for row in trial.above_data if not is_number(row.text.strip())]
    above = [row for row in worded[-1:] if not is_prose(row.text.split(), wary=False)]
    if len(worded) < len(trial.above_data) and trial.dialect.delimiter == ",":
        # Only as a whole is (2,5) a number.
        return all(is_number(row.text.strip()) for row in trial.shape.sample)
    if above and len(above[0].cells) > 1:
        return False
    rows = [row for row in trial.rows if any(map(is_number, row.cells))]
    texts = [row.text.strip() for row in rows]
    whole = [text for text in texts if (parse(text, decimal) if decimal else is_number(text))]
    is_counted = all(row.cells[0] == str(k) for k, row in enumerate(rows, 1))
    if len(whole) < 0.9 * len(texts) or is_counted:
        return False
    has_gaps = any(len(row.cells) == 1 and not is_word(row.cells[0]) for row in trial.rows)
    is_padded = any(re.search(r"[, ]0\d|^-0,", text) for text in whole)
    if decimal or has_gaps or is_padded:
        return True
    row, text = rows[0].line, texts[0]
    which = "Use --decimal , for one column, or --delimiter , for two."
    if trial.dialect.delimiter == BLANKS:
        return bool(above)
    if not above and all(parse(text, ".") and "." in text for text in whole):
        which = "Use --decimal . for one column."
    elif not above and any("." in text or text.count(",") > 1 for text in whole):
        return False
    # Under one name, tenths are an ordinary column with decimal commas.
    if above and all(re.fullmatch(r"[+-]?\d+,\d", text) for text in whole):
        return True
    raise ValueError(f"Row {row}: {text!r} is ambiguous: one number, or two? {which}")


def _best(trials: Sequence[_Trial]) -> _Trial | None:
    """Of the delimiters that cut most rows alike, the one that does it best."""
    trials = [trial for trial in trials if trial.shape.width > 1]
    if any(trial.shape.numeric for trial in trials):
        trials = [trial for trial in trials if trial.shape.numeric or trial.is_regular]
    # A mark that is in only a few rows is part of their text.
    clean = max((trial.agreeing for trial in trials if trial.merit[1]), default=0)
    trials = [trial for trial in trials if trial.agreeing >= 0.5 * clean]
    # Blanks are in all prose, so they do not set the bar.
    bar = max((t.agreeing for t in trials if t.dialect.delimiter != BLANKS), default=0)
    return max((t for t in trials if t.agreeing >= 0.8 * bar), key=lambda t: t.merit, default=None)


def find_dialect(lines: list[Line], options: Options) -> Dialect:
    """`lines` hold no comments."""
    if options.separator:
        return _trial(lines, options.separator).dialect
    text = "".join(text for _, text in lines)
    present = [d for d in _DELIMITERS if d in text or (d == BLANKS and "\t" in text)]
    best = _best([_trial(lines, delimiter) for delimiter in present])
    if best is None:
        return replace(_ONE_COLUMN, quote=_quote(lines, _ONE_COLUMN.delimiter))
    if best.dialect.delimiter in (",", BLANKS):
        bare = [row.cells[0] for row in best.rows if len(row.cells) == 1]
        if len(bare) > 2 * best.agreeing and mostly_numbers(bare):
            return _ONE_COLUMN
        if best.shape.numeric and _is_one_column(best, options.decimal):
            return _ONE_COLUMN
    return best.dialect
