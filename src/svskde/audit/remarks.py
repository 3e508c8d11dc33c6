"""The evidence on the paper's remarks and advice, which are too loose to get a verdict."""

import numpy as np

from svskde.audit.results import NotRunError, Results
from svskde.audit.rules.finding import listed, span
from svskde.audit.studies.theorems import TRADE_OFF_SIZE

# The ratios of the mean τ that the paper's text gives for AR1 at b = 5, by N.
PRINTED_RATIOS = {250: (1, 2, 1, 1), 500: (1, 1, 4, 4, 12, 1, 1, 1)}


def _errors(results: Results) -> tuple[np.ndarray, np.ndarray]:
    """On AR1, by the size of the block: the approximation error, and the rest of the MISE."""
    approximation, estimation = (
        results.where("theorems", panel="trade_off", series=series)["y"].to_numpy()
        for series in ("approximation", "estimation")
    )
    return approximation, estimation


def trade_off(results: Results) -> str:
    approximation, estimation = _errors(results)
    best = (approximation + estimation).argmin() + 1
    holds = (np.diff(approximation) < 0).all() and (np.diff(estimation) > 0).all()
    return (
        f"On AR1 with N = {TRADE_OFF_SIZE:,}, the MISE is least with {best} joint variables."
        + " The remark holds: each one more lowers the approximation error, and raises the rest."
        * bool(holds)
    )


def relaxed_a5(results: Results) -> str:
    approximation, _ = _errors(results)
    text = (
        "Its bound is right. But with d fixed there are only so many subsets, so the approximation "
        "error can fall like h⁴ only by becoming zero."
    )
    return text + " On AR1 that takes every variable, and SVS is then the full KDE." * bool(
        approximation[:-1].min() > 1e-9 * approximation.max() > 0
    )


def two_budgets(results: Results) -> str:
    parts = []
    for name, rows in results["budget"].groupby("design", sort=False):
        excess = rows["ise"] / rows.groupby("N")["ise"].transform("min") - 1
        costs = (f"{span(own)} at b = {b}" for b, own in list(excess.groupby(rows["b"]))[-2:])
        parts.append(f"{listed(costs)} on {name}")
    return f"By N, the mean ISE exceeds that of the best b by {'; and by '.join(parts)}."


def most_joint_variables(ratios: tuple[int, ...], budget: int = 5, runs: int = 10) -> float:
    """The largest mean subset that runs with these mean τ can have.

    >>> most_joint_variables((1, 1, 8))
    2.0
    """
    totals = np.array(ratios) * budget * runs / sum(ratios)
    return float(np.minimum(totals, runs).sum() / runs)


def ar1_ratios(results: Results) -> str:
    rows = results.where("across_summary", design="AR1", quantity="spread_range", b=5)
    rows = rows[rows["N"].isin(PRINTED_RATIOS)]
    if rows.empty:
        raise NotRunError("the paper's sizes")
    counts = (
        f"{len(PRINTED_RATIOS[row.N])} at N = {row.N}, where 95% of our samples give "
        f"{row.low:.0f} to {row.high:.0f}"
        for row in rows.itertuples()
    )
    first, last = map(most_joint_variables, PRINTED_RATIOS.values())
    return (
        "Which variables a search picks depends on its sample, so we compare their number. That is "
        f"{'; and '.join(counts)}. The rise counts runs that disagree: by the printed ratios, one "
        f"run has on average at most {last:.1f} joint variables at the larger N, against "
        f"{first:.0f} at the smaller."
    )
