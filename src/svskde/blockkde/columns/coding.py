"""How a caller's column is held as numbers."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from svskde.blockkde.columns.clock import Clock
from svskde.numerics.errors import listed

UNSEEN = -1.0


@dataclass(frozen=True)
class Coding:
    """A label is held as its place in `labels`. With none, the column holds its own numbers.

    `dtype` is pandas' name for the caller's type. A date or a time is held as its `clock` counts.
    """

    dtype: str = "float64"
    labels: tuple[Any, ...] = ()
    is_ordered: bool = False
    clock: Clock | None = None

    @property
    def is_plain(self) -> bool:
        return not (self.labels or self.clock)

    def numbers_of(self, column: pd.Series) -> Any:
        if self.clock:
            return self.clock.numbers(column)
        if not self.labels:
            return column.array
        codes, distinct = pd.factorize(column)
        return np.array([*map(self.place_of, distinct), np.nan])[codes]

    def number_of(self, value: Any, label: Any) -> float:
        """For a column that has no labels."""
        if self.clock:
            return float(self.clock.numbers(pd.Series([value], name=label))[0])
        try:
            return float(value)
        except (TypeError, ValueError):
            raise ValueError(f"Column {label!r} holds numbers, and {value!r} is not one.") from None

    def text_of(self, number: float, digits: int = 6) -> str:
        if self.clock:
            value = self.clock.values(np.array([number]), self.dtype).iloc[0]
            is_day = isinstance(value, pd.Timestamp) and value == value.normalize()
            return str(value.date() if is_day else value)
        return str(self.labels[int(number)]) if self.labels else f"{number:.{digits}g}"

    @cached_property
    def _places(self) -> tuple[dict[Any, int], dict[Any, int]]:
        exact = {label: k for k, label in enumerate(self.labels)}
        return exact, {_spelling(label): k for label, k in reversed(exact.items())}

    def place_of(self, label: Any) -> float:
        """A file may give back 1 as "1", True as "TRUE", or 'a' as a, so spellings count too."""
        exact, spelled = self._places
        return float(exact.get(label, spelled.get(_spelling(label), UNSEEN)))


def no_such_label(column: Any, label: Any, known: Iterable[Any]) -> str:
    return f"Column {column!r} has no label {label!r} in the data. It has {listed(known)}."


def composed(text: str) -> str:
    """One form of a text that Unicode can spell in several, as with accents or wide letters."""
    return unicodedata.normalize("NFKC", text)


def _spelling(label: Any) -> str:
    """
    >>> _spelling(2.0) == _spelling(" 2"), _spelling(True) == _spelling("TRUE")
    (True, True)
    """
    text = composed(str(label).strip())
    text = text[1:-1] if len(text) > 2 and text[0] == text[-1] == "'" else text
    if isinstance(label, Real | np.number):
        text = text.removesuffix(".0")
    return text.lower() if text.lower() in ("true", "false") else text
