"""The result files that the audit may read."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svskde.research.audit.intervals import Estimate
from svskde.research.audit.readings import Reading, under
from svskde.research.paper import histories
from svskde.research.paper.tidy import name_of, read_csv, read_tidy, subset_label


class NotRunError(LookupError):
    """A result is absent: its data were missing, or the config or the reading leaves it out."""


def _read(path: Path) -> pd.DataFrame:
    if path.stem == "values":
        return read_csv(path, paper=str, ours=str, paper_sd=str, scale=str)
    printed = path.stem.startswith("table") or path.stem == "paper_values"
    return (read_tidy if printed else read_csv)(path)


class Results:
    """Tables by name, as they stand under one reading.

    Only a rule's declared inputs count, so a stale file is never read.
    """

    def __init__(self, paths: Iterable[str], reading: Reading) -> None:
        self.paths = {name_of(path): Path(path) for path in paths if path.endswith(".csv")}
        self.reading = reading
        self._tables: dict[str, pd.DataFrame] = {}
        #: The names that were asked for, here or under another reading.
        self.read: set[str] = set()

    def under(self, reading: Reading) -> "Results":
        other = copy(self)
        other.reading = reading
        return other

    def changed(self, **choices: str) -> "Results":
        """Under this reading, but for these choices."""
        return self.under(self.reading._replace(**choices))

    def __contains__(self, name: str) -> bool:
        return name in self.paths

    def whole(self, name: str) -> pd.DataFrame:
        """The rows of every reading."""
        if name not in self:
            raise NotRunError(name)
        self.read.add(name)
        if name not in self._tables:
            self._tables[name] = _read(self.paths[name])
        return self._tables[name]

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.where(name)

    def where(self, name: str, **keys: object) -> pd.DataFrame:
        """The rows with these values. There must be some."""
        table = self.whole(name)
        matches = np.ones(len(table), dtype=bool)
        for column, value in keys.items():
            matches &= (table[column] == value).to_numpy(bool, na_value=False)
        if (table := under(table[matches], self.reading)).empty:
            raise NotRunError(name)
        return table

    def row(self, name: str, **keys: object) -> dict[str, Any]:
        """The first of them."""
        return self.where(name, **keys).iloc[:1].to_dict("records")[0]

    def estimate(self, name: str, **keys: object) -> Estimate:
        row = self.row(name, **keys)
        return Estimate(row["value"], row["low"], row["high"])

    @cached_property
    def paper_subset(self) -> str:
        """The variables that end with a positive mean τ in the paper's Table 5."""
        last = histories.final(self.where("paper_values", table=5))
        means = last.loc[last["quantity"].str.startswith("tau_"), "value"].astype(float)
        return subset_label(j for j, mean in enumerate(means) if mean > 0)
