"""Finding the table among the rows of a file or a sheet."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from svskde.core.errors import listed
from svskde.io import limits
from svskde.io.escape import unguard_formula
from svskde.io.numbers import is_missing, is_number, mostly_numbers
from svskde.io.text import Row

# The name given to an unnamed first column, which is where R and pandas put row names.
ROW_NAMES = "row_name"
_SEARCHED_ROWS = 200
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_WHICH = "Give the header's row with --header-row, or 0 if there is none."


@dataclass(frozen=True)
class Table:
    """Cells by column name. `lines` holds each row's number in the file."""

    columns: dict[str, list[Any]]
    lines: list[int]
    named: bool = True
    delimiter: str | None = None
    notices: list[str] = field(default_factory=list)


def unique_names(cells: list[Any]) -> list[str]:
    texts = [f"{cell:g}" if isinstance(cell, float) else str(cell).strip() for cell in cells]
    names = [
        unguard_formula(text) or (f"x{j + 1}" if j else ROW_NAMES) for j, text in enumerate(texts)
    ]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"More than one column is named {listed(repeated)}. Rename one.")
    return names


def _filled(cells: list[Any]) -> int:
    return sum(cell != "" for cell in cells)


def _reads_as_labels(cells: list[Any], below: list[list[Any]]) -> bool:
    """Whether numbers are column names: 0, 1, 2 or a run of years, unlike the rows below."""

    def counts_up(row: list[Any]) -> bool:
        if not all(re.fullmatch(r"\d+(\.0)?", str(cell)) for cell in row):
            return False
        first, steps = float(row[0]), {float(b) - float(a) for a, b in pairwise(row)}
        return (steps == {1} and first <= 1) or (steps in ({1}, {5}, {10}) and 1800 < first < 2200)

    whole = all(re.fullmatch(r"\d+(\.0)?", str(cell)) for row in below for cell in row)
    return (
        counts_up(cells) and (float(cells[0]) > 1 or not whole) and not any(map(counts_up, below))
    )


def _rivals(upper: Row, lower: Row) -> bool:
    """Whether a row of words could be the header as well as the one below, and not a title."""
    alike = len(upper[1]) == len(lower[1]) and _filled(upper[1]) >= _filled(lower[1])
    return alike and lower[0] == upper[0] + 1 and not str(upper[1][0]).startswith("#")


def _find_header(rows: list[Row], width: int) -> tuple[int | None, int]:
    """The position of the header, if there is one, and that of the first row of data."""
    sample = [cells + [""] * (width - len(cells)) for _, cells in rows[:_SEARCHED_ROWS]]
    body = sample[len(sample) // 2 :]
    numeric = [j for j in range(width) if mostly_numbers([cells[j] for cells in body])]
    used = [j for j in range(width) if any(cells[j] != "" for cells in body)]
    if not numeric:
        return 0, 1
    header = None
    for k, cells in enumerate(sample):
        # A header that is one short, as R writes it, belongs to the last columns.
        if len(rows[k][1]) == width - 1 and not any(map(is_number, cells)):
            cells = ["", *cells[:-1]]
        numbers = sum(is_number(cells[j]) for j in numeric)
        words = sum(not is_missing(cells[j]) for j in numeric) - numbers
        full = _filled([cells[j] for j in used[1:] or used]) >= 0.7 * len(used[1:] or used)
        if words >= max(numbers, 1) and full:
            if header is not None and numbers:
                return header, header + 1
            if header is not None and len(used) > 1 and _rivals(rows[header], rows[k]):
                both = f"Rows {rows[header][0]} and {rows[k][0]}"
                raise ValueError(f"{both} both look like headers. {_WHICH}")
            header = k
        elif numbers and header is not None:
            return header, header + 1
        elif numbers and full:
            if words:
                raise ValueError(
                    f"Row {rows[k][0]} has words and numbers: header or data? {_WHICH}"
                )
            named = [j for j in numeric if cells[j] != ""]
            below = [[row[j] for j in named] for row in sample[k + 1 :]]
            if _reads_as_labels([cells[j] for j in named], below):
                return k, k + 1
            partial = (
                i for i, row in enumerate(sample) if all(is_number(c) or is_missing(c) for c in row)
            )
            return None, min(k, next(partial, k))
    return (None, 0) if header is None else (header, header + 1)


def _without_footer(body: list[Row], width: int, notices: list[str]) -> list[Row]:
    while len(body) > 1:
        line, cells = body[-1]
        words = [cell for cell in cells if not is_missing(cell) and not is_number(cell)]
        notes = next(
            (k for k in range(len(body) - 1, 0, -1) if _filled(body[k - 1][1]) > 1), len(body) - 1
        )
        apart = len(cells) < width or body[notes][0] > body[notes - 1][0] + 1
        if width > 1 and _filled(cells) == len(words) == 1 and apart:
            notices.append(f"Skipped row {line}, a note below the table.")
        elif words and _TOTAL.fullmatch(words[0]) and not any(words[0] in c for _, c in body[:-1]):
            notices.append(f"Skipped row {line}, which is labelled {words[0]!r}.")
        else:
            break
        body = body[:-1]
    return body


def find_table(
    rows: list[Row], header_row: int | None, delimiter: str | None, notices: list[str]
) -> Table:
    """Skip titles, blank rows and footers, and name the columns. `header_row` 0 means none."""
    rows = [row for row in rows if row[0] >= (header_row or 0) and _filled(row[1])]
    if not rows:
        raise ValueError("The file has no rows of data.")
    widths = Counter(len(cells) for _, cells in rows[:_SEARCHED_ROWS][::-1] if _filled(cells) > 1)
    width = widths.most_common(1)[0][0] if widths else len(rows[-1][1])
    header, start = (
        _find_header(rows, width) if header_row is None else (0, 1) if header_row else (None, 0)
    )
    if skipped := rows[: start if header is None else header]:
        notices.append(f"Skipped the text above the table, up to row {skipped[-1][0]}.")
    body = _without_footer(rows[start:], width, notices)
    if not body:
        raise ValueError("The file has a header, but no rows of data.")

    titles = [] if header is None else list(rows[header][1])
    if len(titles) == width - 1 and any(cells[width - 1 :] not in ([], [""]) for _, cells in body):
        titles.insert(0, "")
    width = max(width, len(titles))
    for line, cells in body:
        if len(cells) != width:
            if _filled(cells[width:]):
                raise ValueError(
                    f"Row {line} has {len(cells)} cells, but the table has {width} columns."
                )
            cells[:] = (cells + [""] * width)[:width]
    titles += [""] * (width - len(titles))
    columns = zip(titles, zip(*(cells for _, cells in body), strict=True), strict=True)
    kept = [
        (title, list(cells))
        for title, cells in columns
        if title != "" or any(c != "" for c in cells)
    ]
    limits.check_size(len(body), len(kept))
    names = unique_names(
        [f"x{j + 1}" if header is None else title for j, (title, _) in enumerate(kept)]
    )
    if header is None:
        notices.append("There is no header, so the columns are named x1, x2 and so on.")
    elif header_row is None and any(map(is_number, names)):
        notices.append(
            f"Took the numbers in row {rows[header][0]} as column names. See --header-row."
        )
    named = dict(zip(names, (cells for _, cells in kept), strict=True))
    return Table(named, [line for line, _ in body], header is not None, delimiter, notices)
