"""Claims that no open choice bears on: the oracle tables and the theorems."""

import numpy as np
import pandas as pd

from svskde.audit.intervals import exact
from svskde.audit.results import Results
from svskde.audit.rules.finding import Finding, Thresholds, by_test, listed, span

# The allowance for a ratio's limit, and for a slope.
_NEAR, _CLOSE = 0.01, 0.05
_STRAIGHT = 0.99
_BELOW_ONE = Thresholds(supported_to=1.0)
_NEAR_ONE = Thresholds(1 - _NEAR, 1 + _NEAR)


def oracle_j1(results: Results) -> Finding:
    ratios = results.where("table1", quantity="ratio")["value"].astype(float)
    evidence = f"Its oracle MISE is {span(ratios, '.1%')} of the full KDE's."
    return by_test(ratios.max() < 1, exact(ratios.max()), evidence, _BELOW_ONE)


def oracle_ar1(results: Results) -> Finding:
    ratios, sizes = (
        results.where("table2", quantity=q).sort_values("N")["value"].astype(float).to_numpy()
        for q in ("ratio", "subset_size")
    )
    holds = ratios[0] < 1 and ratios[0] < ratios[-1] and (np.diff(sizes) >= 0).all()
    evidence = (
        f"From the smallest N to the largest, the MISE ratio goes from {ratios[0]:.2f} to "
        f"{ratios[-1]:.2f}, and the best subset from {sizes[0]:.0f} variables to {sizes[-1]:.0f}."
    )
    return by_test(holds, exact(ratios[0]), evidence, _BELOW_ONE)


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


def _limit(results: Results, panel: str, name: str) -> tuple[float, str]:
    """The limit of the ratio at the worst point, and a sentence on how it gets there."""
    gaps = worst_gaps(results, panel)
    shown, limit = gaps.iloc[1::3], limiting_gap(gaps)
    points = results.where("theorems", panel=panel, series="exact", x=gaps.index[0])
    sentence = (
        f"At the worst of {len(points)} points, the exact {name} differs from the theorem's by "
        f"{listed(f'{gap:.1%}' for gap in shown)} at N = "
        f"{listed(f'{n:.0e}' for n in shown.index)}. That gap tends to {abs(limit):.1%}."
    )
    return 1 + limit, sentence


def formula(panel: str, results: Results) -> Finding:
    limit, evidence = _limit(results, panel, panel)
    return by_test(abs(limit - 1) < _NEAR, exact(limit), evidence, _NEAR_ONE)


def normal(results: Results) -> Finding:
    limit, evidence = _limit(results, "spread", "S.D.")
    simulated = results.where("theorems", panel="straightness")
    last = simulated[simulated["x"] == simulated["x"].max()]
    evidence += (
        f" In simulation at N = {last['x'].iloc[0]:,.0f}, the normal Q-Q correlation is "
        f"{span(last['y'], '.3f')}."
    )
    holds = abs(limit - 1) < _NEAR and last["y"].min() > _STRAIGHT
    return by_test(holds, exact(limit), evidence, _NEAR_ONE)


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
    slope, beyond = (excess_slope(results, panel, "oracle") for panel in ("j1", "ar1"))
    evidence = (
        "On J1 with the right subset, A5 holds because there is no approximation error. There log "
        f"MISE falls with slope {slope:.3f}, against −2/3. On AR1, where A5 need not hold, the "
        f"excess over that error falls with slope {beyond:.2f}, against −4/7: see the errata."
    )
    limit = -2 / 3 + _CLOSE
    return by_test(slope < limit, exact(slope), evidence, Thresholds(supported_to=limit))


def rate_without_a5(results: Results) -> tuple[pd.Series, bool]:
    """On AR1, the excess MISE's slope by |S|, and whether each is −2/(|S| + 2)."""
    slopes = results.where("theorems", panel="without_a5").set_index("x")["y"]
    return slopes, bool(np.allclose(slopes, -2 / (slopes.index + 2), atol=_NEAR))
