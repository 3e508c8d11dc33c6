"""Each column's decimal mark: by its own cells, or else by the rest of the table."""

from collections import Counter
from functools import cached_property

import pyarrow.compute as pc

from svskde.files.reading.cells import mostly_numbers
from svskde.files.reading.numbers import decimal_evidence, has_comma, sample_of
from svskde.files.reading.table import Column, Table


class DecimalMarks:
    def __init__(self, table: Table) -> None:
        self._table = table

    @cached_property
    def _witnesses(self) -> list[Column]:
        """A 1,2 among a column's words says nothing of the table's numbers."""
        texts = (column for column in self._table.columns if column.is_text)
        return [column for column in texts if mostly_numbers(sample_of(column))]

    @cached_property
    def _evidence(self) -> dict[int, tuple[Counter[str], list[str]]]:
        return {id(column): decimal_evidence(column) for column in self._witnesses}

    @cached_property
    def _is_all_points(self) -> bool:
        """True of most files, and quick to see."""
        texts = (column for column in self._table.columns if column.is_text)
        evidence = (decimal_evidence(column) for column in texts if has_comma(column))
        has_commas = any(votes[","] or any("," in c for c in cells) for votes, cells in evidence)
        return not has_commas and self._table.delimiter != ";"

    @cached_property
    def _votes(self) -> Counter[str]:
        return sum((votes for votes, _ in self._evidence.values()), Counter())

    @property
    def prefers_commas(self) -> bool:
        """Whether the table as a whole is written with decimal commas."""
        if decimal := self._table.options.decimal:
            return decimal == ","
        return not self._is_all_points and self._votes[","] > self._votes["."]

    def of(self, column: Column) -> str:
        table = self._table
        if table.options.decimal or not column.is_text or self._is_all_points:
            return table.options.decimal or "."
        votes, unclear = self._evidence.get(id(column)) or decimal_evidence(column)
        others = self._votes - votes
        own, count = (votes.most_common(1) or [(".", 0)])[0]
        # A stray cell or two must not turn a column of 1.234s into thousands.
        if count >= min(3, len(unclear)) or (count and (own == "." or own in unclear[0])):
            return own
        # Where commas separate the cells, one column's commas are too little to make 1.234 large.
        is_risky = table.delimiter == "," and "." in unclear[0] and "," in others
        if len(others) == 1 and not is_risky:
            return next(iter(others))
        if "." in unclear[0] and table.delimiter != ";" and not others:
            return "."
        line = table.lines[pc.index(column.cells, unclear[0]).as_py()]
        raise ValueError(
            f"Row {line}, column {column.name!r}: {unclear[0]!r} is ambiguous: its mark may be for "
            "decimals or thousands. Name the decimal mark with --decimal . or --decimal ,"
        )
