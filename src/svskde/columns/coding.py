"""How a caller's column is held as numbers."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

UNSEEN = -1.0


@dataclass(frozen=True)
class Coding:
    """A label is held as its place in `labels`. With none, the column holds its own numbers.

    `dtype` is pandas' name for the caller's type.
    """

    dtype: str = "float64"
    labels: tuple[Any, ...] = ()
    is_ordered: bool = False

    @cached_property
    def _places(self) -> tuple[dict[Any, int], dict[Any, int]]:
        exact = {label: k for k, label in enumerate(self.labels)}
        return exact, {_spelling(label): k for label, k in reversed(exact.items())}

    def place_of(self, label: Any) -> float:
        """A file may give back 1 as "1", or True as "TRUE", so spellings count too."""
        exact, spelled = self._places
        return float(exact.get(label, spelled.get(_spelling(label), UNSEEN)))


def _spelling(label: Any) -> str:
    """
    >>> _spelling(2.0) == _spelling(" 2"), _spelling(True) == _spelling("TRUE")
    (True, True)
    """
    text = str(label).strip()
    if isinstance(label, Real | np.number):
        text = text.removesuffix(".0")
    return text.lower() if text.lower() in ("true", "false") else text
