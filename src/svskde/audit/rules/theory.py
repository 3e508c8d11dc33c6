"""Claims that no open choice bears on: the oracle tables and the theorems."""

import numpy as np

from svskde.audit.intervals import exact
from svskde.audit.results import Results
from svskde.audit.rules.finding import Finding, Thresholds, by_test, span

_CLOSE = 0.05
_STRAIGHT = 0.99
_BELOW_ONE = Thresholds(supported_to=1.0)
_NEAR_ONE = Thresholds(1 - _CLOSE, 1 + _CLOSE)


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


def _limit(results: Results, panel: str, name: str) -> tuple[float, str]:
    """The ratio that is furthest from one at the largest N, and a sentence on all of them."""
    curves = results.where("theorems", panel=panel, series="exact")
    sizes = curves["x"].unique()
    early, last = (curves[curves["x"] == n] for n in (sizes[1], sizes[-1]))
    dependent = (~last["case"].str.contains("independent")).sum()
    sentence = (
        f"At {len(last)} points, {dependent} of them with dependent blocks, the exact {name} is "
        f"{span(last['y'], '.3f')} times the theorem's at N = {sizes[-1]:.0e}. At N = "
        f"{sizes[1]:,.0f} it is {span(early['y'], '.2f')} times."
    )
    return last["y"][(last["y"] - 1).abs().idxmax()], sentence


def formula(panel: str, results: Results) -> Finding:
    worst, evidence = _limit(results, panel, panel)
    return by_test(abs(worst - 1) < _CLOSE, exact(worst), evidence, _NEAR_ONE)


def normal(results: Results) -> Finding:
    worst, evidence = _limit(results, "spread", "S.D.")
    simulated = results.where("theorems", panel="straightness")
    last = simulated[simulated["x"] == simulated["x"].max()]
    evidence += (
        f" In simulation at N = {last['x'].iloc[0]:,.0f}, the normal Q-Q correlation is "
        f"{span(last['y'], '.3f')}."
    )
    holds = abs(worst - 1) < _CLOSE and last["y"].min() > _STRAIGHT
    return by_test(holds, exact(worst), evidence, _NEAR_ONE)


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
        f"excess over that error falls with slope {beyond:.2f}, against −4/7: see the open points."
    )
    limit = -2 / 3 + _CLOSE
    return by_test(slope < limit, exact(slope), evidence, Thresholds(supported_to=limit))
