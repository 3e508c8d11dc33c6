"""Finding the notes and the summary rows below a table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from svskde.files.reading.cells import either_way, filled, is_number, is_word
from svskde.files.reading.numbers import rough_numbers
from svskde.files.reading.shape import Row, Shape
from svskde.files.reading.table import Column, Lines, rows_named
from svskde.numerics.types import Array

# So many rows at the end are looked at.
TAIL_ROWS = 300
_NOTE = re.compile(r"(?i)(sources?|notes?|footnotes?|copyright)\b ?[:\d]|©")
_SURE_LABELS = (
    r"(grand|overall|column|sub)?(totals?|sum|means?|averages?)(all|overall|values?)?|avg|median"
    r"|st(andar)?d?(dev(iation)?|err(or)?)[sp]?|variance|minimum|maximum"
    r"|summe|(ins)?gesamt|mittelwert|moyenne|promedio|totale"
)
# These may as well be a person, a state or a wind.
_DOUBTFUL_LABELS = r"min|max|count|n|nobs|sd|std|sem?|var|cv|range|iqr|mode|all|overall|q[13]|\d\d%"
_Statistic = Callable[[Array], float]
_SPREADS: tuple[_Statistic, ...] = (
    np.std,
    np.var,
    lambda values: values.std(ddof=1),
    lambda values: values.var(ddof=1),
    lambda values: values.std(ddof=1) / len(values) ** 0.5,
)
_STATISTICS: tuple[_Statistic, ...] = (
    np.sum,
    np.mean,
    np.median,
    np.min,
    np.max,
    np.ptp,
    len,
    *_SPREADS,
)
_CHECKED_COLUMNS = 6
_SUBTOTAL = r"(?i)^\s*((grand |sub-?)?(total|mean|sum)|.* total|(sub-?)?total \w{1,3}):?\s*$"


def _bare(label: str) -> str:
    """
    >>> _bare("Std. Dev. (n = 30):")
    'stddev'
    """
    return re.sub(r"\(.*\)|[^\w%]|_", "", label.lower())


def names_a_statistic(cell: str) -> bool:
    return bool(re.fullmatch(f"{_SURE_LABELS}|{_DOUBTFUL_LABELS}", _bare(cell)))


def _rounds_to(cell: str, value: float) -> bool:
    number, decimals = either_way(cell), re.search(r"[.,](\d+)", cell)
    unit = 10.0 ** -len(decimals[1]) if decimals else 1.0
    return number is not None and abs(number.value - value) <= 0.51 * unit + 1e-9 * abs(value)


@dataclass(frozen=True)
class Tail:
    """The last `rows` of a table, as they were written, with the whole of its `columns`."""

    rows: Sequence[Row]
    columns: Sequence[Column]
    shape: Shape

    def count_above(self, k: int) -> int:
        return len(self.columns[0].cells) - len(self.rows) + k

    def is_apart(self, k: int) -> bool:
        """Whether a blank line sets this row off, as it does no row of data."""
        steps = np.diff([row.line for row in self.rows[: k + 1]])
        return bool(k > 0 and steps[-1] > 1 and (k == 1 or steps[-1] > np.median(steps[:-1])))

    def is_note(self, k: int) -> bool:
        row, shape = self.rows[k], self.shape
        if row.is_ruler or _NOTE.match(" ".join(row.cells).strip()):
            return row.is_ruler or shape.words(row.cells) > 0 or not shape.is_full(row.cells)
        numbers, words = shape.numbers(row.cells), shape.words(row.cells)
        if numbers > words or not any(map(is_word, row.cells)):
            return False
        first = k
        while first and not shape.is_data(self.rows[first - 1].cells):
            first -= 1
        is_apart = any(self.is_apart(i) for i in range(first, k + 1))
        if not shape.numeric:
            return is_apart and filled(row.cells) == 1 < shape.width
        is_misshapen = len(row.cells) < shape.width or not shape.fits(row.cells)
        is_sentence = filled(row.cells) == 1 < shape.width and " " in row.cells[0].strip()
        if numbers:
            return is_misshapen and (is_apart or words > numbers)
        return is_misshapen or is_apart or (is_sentence and words > 0)

    def label(self, k: int, pattern: str) -> str | None:
        """The row's first word, if it names a statistic, and labels no row higher up."""
        cells = self.rows[k].cells
        words = [j for j, cell in enumerate(cells) if is_word(cell) or cell.strip().endswith("%")]
        if not words or not any(map(is_number, cells)):
            return None
        j = words[0]
        # Where blanks separate the cells, a label may be two of them.
        labels = [cells[j], " ".join(cells[j : j + 2])]
        label = next((text for text in labels if re.fullmatch(pattern, _bare(text))), None)
        if label is None or j >= len(self.columns) or not self.columns[j].is_text:
            return label and label.strip()
        above = self.columns[j].cells[: self.count_above(k)]
        is_usual = pc.any(pc.equal(above, cells[j])).as_py()
        if is_usual or (not is_word(label) and j in self.shape.numeric and not self.is_apart(k)):
            return None
        return label.strip()

    def summarises(self, k: int, end: int, statistics: Sequence[_Statistic]) -> bool:
        """Whether row `k` holds one same statistic of each column, over the rows above `end`."""
        cells, left = self.rows[k].cells, list(statistics)
        checked = [j for j in self.shape.numeric if j < len(cells) and is_number(cells[j])]
        for j in checked[-_CHECKED_COLUMNS:]:
            values = rough_numbers(self.columns[j])[: self.count_above(end)]
            values = values[np.isfinite(values)]
            left = [f for f in left if len(values) > 1 and _rounds_to(cells[j], f(values))]
            if not left:
                return False
        return bool(checked)


def _size(shape: Shape, cells: Sequence[str]) -> float:
    found = (either_way(cell) for cell in shape.under_numbers(cells) if is_number(cell))
    return sum(abs(number.value) for number in found if number)


def _is_unlabelled_summary(tail: Tail, k: int) -> bool:
    """A sum can hardly be chance. Any other statistic must also be set off from the data."""
    cells, shape = tail.rows[k].cells, tail.shape
    if tail.count_above(k) < 5 or shape.numbers(cells) < 2 or any(map(is_word, cells)):
        return False
    has_no_label = any(j < len(cells) and not cells[j].strip() for j in shape.used[:1])
    if tail.is_apart(k) or has_no_label:
        top = next((i for i in range(k, max(k - 6, 0), -1) if tail.is_apart(i)), k)
        return tail.summarises(k, top, (np.sum, np.mean, *_SPREADS))
    # This spares most tables the conversion of a whole column.
    sizes = [_size(shape, row.cells) for row in tail.rows[max(k - 10, 0) : k + 1]]
    is_large = sizes[-1] > 2 * float(np.median(sizes[:-1]))
    return is_large and sizes[-1] > 40 and tail.summarises(k, k, [np.sum])


def footer_size(tail: Tail, notices: list[str]) -> int:
    """How many rows at the end are not data."""
    rows, end = tail.rows, len(tail.rows)
    labels: dict[int, str] = {}
    while end > 1:
        label = tail.label(end - 1, f"{_SURE_LABELS}|{_DOUBTFUL_LABELS}")
        if label:
            labels[end - 1] = repr(label)
        elif _is_unlabelled_summary(tail, end - 1):
            labels[end - 1] = "no label"
        elif not tail.is_note(end - 1):
            break
        end -= 1
    # Only the top row can be in doubt. Under a summary, or beside a like label, there are no data.
    if end in labels and labels[end] != "no label" and not tail.label(end, _SURE_LABELS):
        is_sure = tail.is_apart(end) or not tail.shape.is_data(rows[end].cells)
        has_company = end + 1 in labels and not tail.label(end + 1, _SURE_LABELS)
        if not (is_sure or tail.summarises(end, end, _STATISTICS)) and not (
            has_company and not tail.summarises(end + 1, end + 1, _STATISTICS)
        ):
            line = rows[end].line
            raise ValueError(
                f"Row {line}, labelled {labels[end]}, may be data or a summary of the rows above. "
                f"Keep it with --rows :{line}, or leave it out with --rows :{line - 1}."
            )
    if labels:
        lines = rows_named([rows[k].line for k in sorted(labels)])
        named = ", ".join(dict.fromkeys(labels[k] for k in sorted(labels)))
        notices.append(f"Skipped {lines}, a summary of the rows above ({named}). See --rows.")
    if notes := [row.line for k, row in enumerate(rows) if k >= end and k not in labels]:
        notices.append(f"Skipped {rows_named(notes)}, a note below the table.")
    return len(rows) - end


def subtotals(columns: Sequence[Column], shape: Shape, lines: Lines) -> list[int]:
    """The positions of the rows inside a table that hold totals or means of the rows above."""
    labels = [c for j, c in enumerate(columns) if c.is_text and j not in shape.numeric][:2]
    matches = (pc.match_substring_regex(own.cells, _SUBTOTAL).fill_null(False) for own in labels)
    totals = sorted({k for own in matches for k in np.flatnonzero(own[: len(lines)]).tolist()})
    if not (totals and shape.numeric):
        return []
    start, values = 0, np.column_stack([rough_numbers(columns[j]) for j in shape.numeric])
    for count, k in enumerate(totals):
        sections = values[start:k], np.delete(values[:k], totals[:count], axis=0)
        ways = [way(own, axis=0) for own in sections if len(own) for way in (np.nansum, np.mean)]
        if not np.isclose(ways or np.nan, values[k], rtol=0.005).any():
            raise ValueError(
                f"Row {lines[k]} is labelled as a total or a mean, but is not that of the rows "
                f"above it. Delete such rows, or keep them as data with --rows :{lines[-1]}."
            )
        start = k + 1
    return totals
