"""The largest tables that are read from files."""

MOST_BYTES = 500 * 2**20
MOST_ROWS = 1_000_000
# With room for blank lines and comments.
MOST_LINES = 4 * MOST_ROWS
# Of the file. Each estimator has a lower limit on the columns that it uses.
MOST_COLUMNS = 30_000
MOST_CELLS = 20_000_000


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MOST_BYTES:
        raise ValueError(f"{what} is larger than the limit of {MOST_BYTES // 2**20} MB.")


def check_size(rows: int, columns: int) -> None:
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise ValueError(
                f"The table has more than the limit of {most:,} {what}. Use a part of it, or "
                "pass an array to the Python library."
            )
