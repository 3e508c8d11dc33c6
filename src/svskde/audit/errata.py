"""The paper's errata and open points. Numbers in the evidence come from the results."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from svskde.audit.claims import braces, span
from svskde.audit.results import NotRunError, Results


def _bias(results: Results) -> str:
    right, printed = (
        results.where("theorems", panel="bias", series=s)["y"].iloc[-1]
        for s in ("exact", "printed")
    )
    return (
        "It has one second moment for the whole joint kernel, which is right only where all τ are "
        "equal: each axis needs h²/τ. At our test point the exact bias tends to "
        f"{right:.2f} times the corrected formula, and to {printed:.2f} times that with no τ."
    )


def _full_kde(results: Results) -> str:
    printed = results.where("paper_values", table=4, quantity="ise_full")
    medians = results.where("across_summary", design="AR1").drop_duplicates(["N", "quantity"])
    tuned, fixed = (
        " and ".join(f"{v / 1e-9:.0f}" for v in medians.loc[medians["quantity"] == q, "value"])
        for q in ("median_ise_full", "median_ise_full_fixed")
    )
    h = float(results.where("table4", quantity="h_full_fixed")["value"].iloc[0])
    return (
        f"It prints {' and '.join(printed['value'])} (× 1e-9), far above the oracle in Table 2. "
        f"Our median is {tuned} with h tuned by LSCV, and {fixed} with h fixed at {h:g}."
    )


def _ppde(results: Results) -> str:
    printed = results.where("paper_values", table=3, quantity="ise_ppde")["value"]
    medians = results.where("across_summary", design="J1").drop_duplicates(["N", "quantity"])
    ours, gaussian = (
        " and ".join(f"{v / 1e-7:.0f}" for v in medians.loc[medians["quantity"] == q, "value"])
        for q in ("median_ise_ppde", "median_ise_gaussian")
    )
    return (
        f"It prints {' and '.join(printed)} (× 1e-7). Our median is {ours} for PPDE, and "
        f"{gaussian} for the Gaussian that PPDE starts from. The paper gives few details of its "
        "PPDE, and offers the comparison for reference only."
    )


def _mutation(results: Results) -> str:
    best = results.where("ranking", role="best", rank=1)["subset"].iloc[0]
    table = results["repeats"].pivot(index="subset", columns="mutation", values="share")
    theirs, optimal = table.reindex([results.paper_subset, best]).fillna(0).itertuples()
    return (
        "As printed (elite), a new gene comes from the best chromosome, so a lost variable never "
        f"returns. Then {theirs.elite:.0%} of runs end on the paper's subset, against "
        f"{theirs.uniform:.0%} with uniform mutation, which is why we default to that. It is not "
        f"the better optimiser here: {optimal.elite:.0%} of elite runs end on the optimum's "
        f"subset, and {optimal.uniform:.0%} of uniform ones."
    )


def _optimum(results: Results) -> str:
    theirs = results.where("ranking", role="paper").iloc[0]
    best = results.where("ranking", role="best", rank=1).iloc[0]
    return (
        f"The paper's τ ranks {theirs['rank']} of {theirs['candidates']:,}, with a gain of "
        f"{theirs['gain']:.1%}. The optimum is {braces(best['subset'])}, with {best['gain']:.1%}."
        + " A block of one variable models no dependence."
        * int(best["subset_size"] == 1)
    )


def _near_tie(results: Results) -> str:
    theirs = results.where("ranking", role="paper").iloc[0]
    best = results.where("ranking", role="best", subset=theirs["subset"]).iloc[0]
    return (
        f"The paper's runs end near τ = {theirs['tau']}. The best τ on the same events is "
        f"{best['tau']}, whose LSCV is only {best['lscv'] / theirs['lscv'] - 1:.2%} better. So a "
        "small difference in an unstated setting can move the late means of τ in Table 5."
    )


def _dependence(results: Results) -> str:
    return (
        f"Including it changes the MISE by {span(results['dependence']['change'], '+.2%')}, by N."
    )


def _orthogonality(results: Results) -> str:
    best, floor = (results.where("theorems", panel="ar1", series=s) for s in ("oracle", "floor"))
    excess = np.abs(best["y"].to_numpy() - floor["y"].to_numpy())
    slope = np.diff(np.log(excess))[-1] / np.diff(np.log(best["x"]))[-1]
    return (
        "With three joint variables, Theorem 3 has the MISE approach the approximation error as "
        f"N^(−4/7), a slope of −0.57. With oracle bandwidths the slope is {slope:.2f}. The theorem "
        "assumes (A5) that the smoothing bias is orthogonal to that error, which need not hold "
        "once the error is not zero."
    )


_POINTS: list[tuple[str, str, str | Callable[[Results], str]]] = [
    (
        "erratum",
        "Equation (2) does not integrate to one",
        "The τ-th power of a scaled kernel integrates to C(τ)·h^(1−τ), not C(τ). The next display "
        "also lacks a square. The kernel variance h²/τ, which the text states, is what we use.",
    ),
    ("erratum", "Theorem 1's bias needs a τ on each axis", _bias),
    (
        "erratum",
        "The decathlon data are misnamed",
        "The paper names decathlon_raw and gives seconds and metres, but its row count is that of "
        "the table decathlon, which is in points.",
    ),
    (
        "erratum",
        "Slips that change no result",
        "Theorem 1's proof expands Π(1 − j/N) with a plus sign, and cites assumptions K3-4 for "
        "A3-4. A1 needs N·h^|S|, not N·h, to grow, and A1-4 omit the smoothness that Theorem 1 "
        "uses. Remark 2 defines the approximation error with the estimate in place of g*. In the "
        "definition of CSR, S must mean the true subset.",
    ),
    ("open point", "Table 4's full KDE looks untuned", _full_kde),
    ("open point", "Table 3's PPDE is close to a plain Gaussian", _ppde),
    ("open point", "The printed mutation rule may not be the one that was run", _mutation),
    ("open point", "The decathlon answer, against the criterion's optimum", _optimum),
    ("open point", "The sharpness ratio rests on a near tie", _near_tie),
    ("open point", "Table 2 neglects the dependence between component KDEs", _dependence),
    ("open point", "Assumption A5, on AR1", _orthogonality),
    (
        "open point",
        "Settings that the paper does not state",
        "The samples and seeds, the bandwidth grid, the marginal bandwidths and the kind of "
        "whitening. docs/method.md gives the reading that we take for each.",
    ),
]


def errata(results: Results) -> pd.DataFrame:
    records = []
    for kind, point, evidence in _POINTS:
        try:
            records.append(
                (kind, point, evidence if isinstance(evidence, str) else evidence(results))
            )
        except NotRunError:
            records.append((kind, point, "The results that it needs were not built."))
    return pd.DataFrame(records, columns=["kind", "point", "evidence"])
