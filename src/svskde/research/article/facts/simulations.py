"""What the independent samples of J1 and AR1 show."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svskde.research.audit import intervals
from svskde.research.audit.intervals import Estimate
from svskde.research.audit.readings import ANY
from svskde.research.audit.results import NotRunError, Results
from svskde.research.audit.rules.simulation import best_budgets, pooled, rise_with_n
from svskde.research.audit.studies.dimensions import LIKELIHOOD
from svskde.research.paper import histories

# The ratios of the mean τ that the paper's text gives for AR1 at b = 5, by N.
PRINTED_RATIOS = {250: (1, 2, 1, 1), 500: (1, 1, 4, 4, 12, 1, 1, 1)}


def most_joint_variables(ratios: tuple[int, ...], budget: int = 5, runs: int = 10) -> float:
    """The largest mean subset that runs with these mean τ can have.

    >>> most_joint_variables((1, 1, 8))
    2.0
    """
    totals = np.array(ratios) * budget * runs / sum(ratios)
    return float(np.minimum(totals, runs).sum() / runs)


@dataclass(frozen=True)
class Simulations:
    """Where N is not given, all are pooled. Where b is not, it is the tables' smallest."""

    results: Results

    @property
    def sizes(self) -> list[int]:
        return sorted(self.results["across_summary"]["N"].unique())

    def on(self, grid: str) -> "Simulations":
        """The same, on another grid of joint bandwidths."""
        return Simulations(self.results.changed(grid=grid))

    @property
    def no_grid_is_ruled_out(self) -> bool:
        """By Tables 3 and 4, with our other choices."""
        screen = self.results.changed(grid=ANY)["screening"]
        return not screen.loc[screen["data"] == ANY, "ruled_out"].any()

    def _budget(self, b: int | None) -> int:
        return b or self.results.where("across_summary", quantity="median_ise")["b"].min()

    def share(self, quantity: str, b: int | None = None, **keys: Any) -> Estimate:
        return pooled(
            self.results.where("across_summary", quantity=quantity, b=self._budget(b), **keys)
        )

    def beats(self, rival: str, design: str | None = None, **keys: Any) -> Estimate:
        keys |= {"design": design} if design else {}
        return self.share(f"beats_{rival}", **keys)

    def rise(self, quantity: str) -> Estimate:
        return rise_with_n(self.results, quantity)

    def value(self, quantity: str, design: str, count: int) -> float:
        keys = {"quantity": quantity, "design": design, "N": count, "b": self._budget(None)}
        return self.results.row("across_summary", **keys)["value"]

    def printed_ratio(self, count: int) -> dict[str, Any]:
        """The variables in the text's ratio for AR1, and their number's range in our samples."""
        if count not in PRINTED_RATIOS:
            raise NotRunError("the paper's sizes")
        ours = self.results.row(
            "across_summary", design="AR1", quantity="spread_range", b=5, N=count
        )
        ratios = PRINTED_RATIOS[count]
        return ours | {"variables": len(ratios), "most_in_a_run": most_joint_variables(ratios)}

    def step(self, step: str, design: str, count: int, b: int | None = None) -> Estimate:
        """One step's fall in the mean ISE, as a share of the full KDE's."""
        keys = {"design": design, "N": count, "b": self._budget(b)}
        full = self.results.row("gain", quantity="ise_full", **keys)["value"]
        found = self.results.estimate("gain", quantity=step, **keys)
        return Estimate(found.value / full, found.low / full, found.high / full)

    @property
    def least_from_independence(self) -> float:
        """Of SVS's gain over the full KDE, the least share that independence gives, on any grid."""
        rows = self.results.changed(grid=ANY).where("gain", b=self._budget(None))
        means = rows.pivot(index=["grid", "design", "N"], columns="quantity", values="value")
        gains = means["ise_full"] - means["ise"]
        return (means["independence"] / gains).where(gains > 0, 0).min()

    def budget(self, design: str, grid: str) -> dict[str, Any]:
        """The typical best b at the first and the last N, and the rise in its log₂."""
        rows = self.results.changed(grid=grid).where("budget", design=design)
        typical, rise = best_budgets(rows)
        return {"first": typical[0], "last": typical[-1], "rise": rise}

    def at_lowest_h(self, grid: str) -> Estimate:
        rows = self.results.changed(grid=grid)["budget"]
        return intervals.share(rows["at_lowest_h"].mean(), rows["samples"].sum())

    def cost_of_budget(self, b: int) -> pd.Series:
        """By design and N, how far the mean ISE at this b exceeds that at the best b."""
        least = self.results["budget"].groupby(["design", "N"])["ise"].min()
        return self.results.where("budget", b=b).set_index(["design", "N"])["ise"] / least - 1

    @property
    def hard_searches(self) -> list[tuple[str, Estimate]]:
        """At the largest b, the share of runs that reach the optimum on each of a few data sets."""
        curves = self.results.where(
            "searches", search=f"GA, {self.results.reading.mutation} mutation"
        )
        last = histories.final(curves).itertuples()
        return [(row.problem, intervals.share(row.reached, row.runs)) for row in last]

    def with_variables(self, d: int, quantity: str, criterion: str = "") -> Estimate:
        """Our study of J1 with d variables: by LSCV on this grid, or by `likelihood`."""
        by_lscv = f"LSCV, {self.results.reading.grid} grid"
        name = LIKELIHOOD if criterion == "likelihood" else by_lscv
        return self.results.estimate("dimensions", criterion=name, d=d, quantity=quantity)
