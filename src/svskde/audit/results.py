"""The result files that the audit may read."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import pandas as pd

from svskde.replication import histories
from svskde.replication.tidy import read_csv, read_tidy, subset_label


class NotRunError(LookupError):
    """A result is absent: its data were missing, or the config leaves it out."""


class Results:
    """Tables by file stem. Only a rule's declared inputs count, so a stale file is never read."""

    def __init__(self, paths: Iterable[str]) -> None:
        self.paths = {Path(path).stem: Path(path) for path in paths if path.endswith(".csv")}

    def __contains__(self, name: str) -> bool:
        return name in self.paths

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise NotRunError(name)
        if name == "values":
            return read_csv(self.paths[name], paper=str, ours=str, paper_sd=str, scale=str)
        printed = name.startswith("table") or name == "paper_values"
        return (read_tidy if printed else read_csv)(self.paths[name])

    def where(self, name: str, **keys: object) -> pd.DataFrame:
        """The rows with these values. There must be some."""
        table = self[name]
        for column, value in keys.items():
            table = table[(table[column] == value).fillna(False)]
        if table.empty:
            raise NotRunError(name)
        return table

    @cached_property
    def paper_subset(self) -> str:
        """The variables that end with a positive mean τ in the paper's Table 5."""
        last = histories.final(self.where("paper_values", table=5))
        means = last.loc[last["quantity"].str.startswith("tau_"), "value"].astype(float)
        return subset_label(j for j, mean in enumerate(means) if mean > 0)
