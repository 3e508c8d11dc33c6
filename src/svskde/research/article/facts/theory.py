"""The theorems and the oracle tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svskde.research.audit.results import Results
from svskde.research.audit.rules import theory
from svskde.research.audit.studies.theorems import TRADE_OFF_SIZE


@dataclass(frozen=True)
class Theory:
    results: Results
    trade_off_size: int = TRADE_OFF_SIZE

    def curve(self, panel: str, series: str | None = None) -> pd.Series:
        keys = {"series": series} if series else {}
        return self.results.where("theorems", panel=panel, **keys).set_index("x")["y"]

    def oracle(self, table: int, quantity: str) -> pd.Series:
        """A column of Table 1 or 2, by N."""
        rows = self.results.where(f"table{table}", quantity=quantity)
        return rows.set_index("N")["value"].astype(float).sort_index()

    @property
    def points(self) -> int:
        return len(self.curve("second_moment"))

    def gap(self, panel: str, count: float) -> float:
        """How far the exact value lies from the theorem's at this N, at the worst point."""
        return theory.worst_gaps(self.results, panel)[count]

    def slope(self, panel: str, series: str = "oracle") -> float:
        return theory.excess_slope(self.results, panel, series)

    @property
    def straightness(self) -> dict[str, Any]:
        """The least normal Q-Q correlation, at the largest N that was simulated."""
        curve = self.curve("straightness")
        return {"N": curve.index.max(), "least": curve[[curve.index.max()]].min()}

    @property
    def slower_rate_gap(self) -> float:
        """How far AR1's slopes of log excess MISE lie from −2/(|S| + 2), at the worst size of S."""
        slopes = self.curve("without_a5")
        return (slopes + 2 / (slopes.index + 2)).abs().max()

    @property
    def slower_rate(self) -> bool:
        """The stated rate, −4/(|S| + 4), is at least 0.1 away."""
        return self.slower_rate_gap < 0.02

    @property
    def trade_off(self) -> dict[str, Any]:
        """On AR1, as the joint block grows."""
        error, rest = (self.curve("trade_off", s) for s in ("approximation", "estimation"))
        return {
            "holds": (np.diff(error) < 0).all() and (np.diff(rest) > 0).all(),
            "best": (error + rest).idxmin(),
            "only_all_is_exact": error.iloc[:-1].min() > 1e-9 * rest.max(),
        }

    @property
    def closer(self) -> dict[str, float]:
        """A member of the family that is closer to AR1 than the product of its marginals."""
        curve, floor = self.curve("closer"), self.curve("ar1", "floor").iloc[0]
        return {"scale": curve.index[0], "saving": 1 - curve.iloc[0] / floor if floor > 0 else 0}

    @property
    def neglected(self) -> float:
        """The most that the dependence between the component KDEs changes a MISE of Table 2."""
        return self.results["dependence"]["change"].abs().max()
