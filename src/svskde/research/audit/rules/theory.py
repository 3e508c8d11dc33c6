"""Claims that no open choice bears on: the oracle tables and the theorems."""

import numpy as np
import pandas as pd

from svskde.research.audit.intervals import exact
from svskde.research.audit.results import Results
from svskde.research.audit.rules.finding import Finding, Thresholds, by_test

# The allowance for a ratio's limit, and for a slope.
_NEAR, _CLOSE = 0.01, 0.05
_STRAIGHT = 0.99
_BELOW_ONE = Thresholds(supported_to=1.0)
_NEAR_ONE = Thresholds(1 - _NEAR, 1 + _NEAR)


def oracle_j1(results: Results) -> Finding:
    """Every ratio in our Table 1 is below one."""
    ratios = results.where("table1", quantity="ratio")["value"].astype(float)
    return by_test(ratios.max() < 1, exact(ratios.max()), _BELOW_ONE)


def oracle_ar1(results: Results) -> Finding:
    """Table 2's first ratio is below one and below its last, and the subset never shrinks."""
    ratios, sizes = (
        results.where("table2", quantity=q).sort_values("N")["value"].astype(float).to_numpy()
        for q in ("ratio", "subset_size")
    )
    holds = ratios[0] < 1 and ratios[0] < ratios[-1] and (np.diff(sizes) >= 0).all()
    return by_test(holds, exact(ratios[0]), _BELOW_ONE)


def worst_gaps(results: Results, panel: str) -> pd.Series:
    """By N, how far from one the exact value over the theorem's lies, at the worst point."""
    curves = results.where("theorems", panel=panel, series="exact")
    return (curves["y"] - 1).abs().groupby(curves["x"]).max()


def limiting_gap(gaps: pd.Series) -> float:
    """Where the gaps are heading, by Aitken's rule, so that no verdict rests on one chosen N.

    >>> round(limiting_gap(pd.Series([0.42, 0.22, 0.12])), 9)
    0.02
    """
    (earlier, later), last = np.diff(gaps.iloc[-3:]), gaps.iloc[-1]
    return float(last - later**2 / (later - earlier) if earlier < later < 0 else last)


def formula(panel: str, results: Results) -> Finding:
    """The exact bias or variance, over the theorem's formula, must tend to one."""
    gap = limiting_gap(worst_gaps(results, panel))
    return by_test(abs(gap) < _NEAR, exact(1 + gap), _NEAR_ONE)


def normal(results: Results) -> Finding:
    """The S.D. must tend to the theorem's, and the simulated estimates must look normal."""
    spread, simulated = formula("spread", results), results.where("theorems", panel="straightness")
    is_straight = simulated.loc[simulated["x"] == simulated["x"].max(), "y"].min() > _STRAIGHT
    return by_test(spread.verdict == "supported" and is_straight, spread.statistic, _NEAR_ONE)


def excess_slope(results: Results, panel: str, series: str) -> float:
    """The last slope of log(MISE − approximation error) against log N. J1 has no such error."""
    curve = results.where("theorems", panel=panel, series=series).iloc[-2:]
    floor = (
        results.where("theorems", panel=panel, series="floor")["y"].iloc[0] if panel == "ar1" else 0
    )
    # The theorem is an upper bound, which a MISE at or below the floor meets at any rate.
    if (curve["y"] <= floor * (1 + 1e-9)).any():
        return -np.inf
    return float(np.diff(np.log(curve["y"] - floor))[0] / np.diff(np.log(curve["x"]))[0])


def rate(results: Results) -> Finding:
    """On J1 with the right subset, where A5 holds because there is no approximation error."""
    slope, limit = excess_slope(results, "j1", "oracle"), -2 / 3 + _CLOSE
    return by_test(slope < limit, exact(slope), Thresholds(supported_to=limit))
