"""How the printed values, and the printed tables as wholes, compare with ours."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from svskde.research.audit.intervals import Estimate
from svskde.research.audit.results import NotRunError, Results
from svskde.research.paper import histories

CONTROLS = {
    "no_joint_block": "no joint block",
    "random_tau": "a random τ",
    "doubled_bandwidth": "a doubled bandwidth",
    "other_mutation": "the other mutation rule",
}
# A test tells a control apart if it rejects this share of its tables.
_POWER = 0.8


def _count(rows: pd.DataFrame, prefix: str = "") -> dict[str, int]:
    verdicts, bases = rows[f"{prefix}verdict"], rows[f"{prefix}basis"]
    exact, consistent, differ = ((verdicts == v).sum() for v in ("exact", "consistent", "differs"))
    if not (total := exact + consistent + differ):
        raise NotRunError("printed values")
    found = {"total": total, "exact": exact, "agree": exact + consistent, "differ": differ}
    return found | {basis: (bases == basis).sum() for basis in ("bound", "luck")}


@dataclass(frozen=True)
class Tables:
    """`variant` is the prefix of the results: none, or that of the printed mutation rule."""

    results: Results
    variant: str = ""

    def _values(self, query: str) -> pd.DataFrame:
        return self.results.whole(f"{self.variant}values").query(query)

    @property
    def computed(self) -> dict[str, int]:
        return _count(self._values("table <= 2"))

    @property
    def random(self) -> dict[str, int]:
        return _count(self._values("table > 2"))

    @property
    def deviations(self) -> dict[str, int]:
        return _count(self._values("table > 2"), "sd_")

    @property
    def simulated(self) -> dict[str, int]:
        """SVS's own means in Tables 3 and 4."""
        return _count(self._values("table in (3, 4) and b > 0"))

    @property
    def baselines(self) -> dict[str, int]:
        return _count(self._values("table in (3, 4) and b.isna()"))

    @property
    def baselines_fit_a_variant(self) -> bool:
        """Whether each printed baseline lies in the range of some variant of ours."""
        return bool(self._values("table in (3, 4) and b.isna()")["consistent_with"].notna().all())

    def baseline(self, design: str, quantity: str) -> list[set[str]]:
        """For each printed value of this baseline, our variants whose range holds it."""
        rows = self.results.where("values", design=design, quantity=quantity)
        if (rows["verdict"] == "not run").any():
            raise NotRunError(quantity)
        return [set(names.split("+")) for names in rows["consistent_with"].fillna("")]

    def excess(self, design: str, quantity: str) -> float:
        """The largest ratio of a printed baseline to ours."""
        rows = self.results.where("values", design=design, quantity=quantity)
        return float((rows["paper"].astype(float) / rows["ours"].astype(float)).max())

    def only(self, variant: str, design: str, quantity: str, rival: str) -> bool:
        """Whether one variant fits every printed value of a baseline, and its rival does not."""
        fitting = self.baseline(design, quantity)
        return all(variant in own for own in fitting) and not all(rival in own for own in fitting)

    def samples(self, table: int) -> list[dict[str, Any]]:
        """By N, the last ISE at the smaller b: where ours and the paper's lie among our samples."""
        rows = self._values(f"table == {table} and quantity == 'ise' and ours_percentile >= 0")
        last = histories.final(rows)
        return last[last["b"] == last["b"].min()].to_dict("records")

    def joint(self, table: int, source: str = "paper") -> dict[str, Any]:
        row = self.results.row(f"{self.variant}joint", table=table, source=source)
        if pd.isna(row["p_value"]):
            raise NotRunError("a joint test")
        return row | {
            f"{prefix}{name}": Estimate(*(row[prefix + column] for column in columns))
            for prefix in ("", "final_")
            for name, columns in (
                ("p", ("p_value", "p_low", "p_high")),
                ("rejected", ("rejected", "low", "high")),
            )
        }

    def passes(self, *tables: int) -> bool:
        return all(self.joint(table)["verdict"] == "passes" for table in tables)

    def blind_to(self, table: int, prefix: str = "") -> list[str]:
        """The controls whose tables this table's test clearly fails to reject."""
        rows = self.results.where(f"{self.variant}joint", table=table)
        weak = rows.loc[rows[f"{prefix}high"] < _POWER, "source"]
        return [CONTROLS[source] for source in weak if source in CONTROLS]
