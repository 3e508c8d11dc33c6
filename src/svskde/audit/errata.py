"""The paper's errata and open points. Numbers in the evidence come from the results."""

from collections.abc import Callable

import pandas as pd

from svskde.audit import open_points, remarks
from svskde.audit.results import NotRunError, Results
from svskde.audit.rules.finding import listed, span
from svskde.audit.rules.theory import formula, rate_without_a5


def _second_moment(results: Results) -> str:
    needed = results.where("theorems", panel="second_moment")["y"]
    mended = formula("bias", results).verdict == "supported"
    return (
        "It has one second moment, μ₂(K_S), for the whole joint kernel, whose moment on axis j is "
        "1/τ_j. Where all τ are equal the theorem is right as printed. Otherwise no one number "
        f"serves: with τ = 2:1, our {len(needed)} test points would need μ₂ from "
        f"{span(needed, '.2f')}."
    ) + " With 1/τ_j inside the sum, it is right at all of them." * mended


def _best_member(results: Results) -> str:
    closer = results.where("theorems", panel="closer").iloc[0]
    floor = results.where("theorems", panel="ar1", series="floor")["y"].iloc[0]
    return (
        "The introduction defines g* as the member of the family that is closest to f in L2. The "
        "theorems use the product of f's own marginals, to which the estimator converges. On AR1 "
        f"with the last three variables joint, scaling the block's covariance by {closer.x:.2f} "
        f"takes the squared error from {floor:.3e} to {closer.y:.3e}. The theorems stand if g* is "
        "defined as that product, with the minimum taken over S alone, which may be what is meant. "
        "The two agree where the approximation error is zero, as on J1."
    )


def _rate(results: Results) -> str:
    slopes, holds = rate_without_a5(results)
    return (
        "The introduction gives Theorem 3's rate without its assumption A5. Where A5 fails, the "
        "cross term of bias and approximation error is of order h², which outweighs the squared "
        "bias. If it is positive, balancing it against the variance 1/(N·h^|S|) makes the excess "
        "over the approximation error fall as N^(−2/(|S|+2)). On AR1 with "
        f"{slopes.index[0]:.0f} to {slopes.index[-1]:.0f} joint variables, the exact slopes are "
        f"{listed(f'{slope:.2f}' for slope in slopes)}."
    ) + " They match that, so A5 fails on this design. The theorem stands where it holds." * holds


_POINTS: list[tuple[str, str, str | Callable[[Results], str]]] = [
    (
        "erratum",
        "Equation (2) does not integrate to one",
        "The τ-th power of a scaled kernel integrates to C(τ)·h^(1−τ), not C(τ). The next display "
        "also lacks a square. The kernel variance h²/τ, which the text states, is what we use.",
    ),
    ("erratum", "Theorem 1's bias needs a τ on each axis", _second_moment),
    ("erratum", "g* has two meanings", _best_member),
    ("erratum", "Without assumption A5 the rate is slower", _rate),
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
    ("remark", "Remark 1: a trade-off sets the subset", remarks.trade_off),
    ("remark", "Remark 2: A5 can be relaxed as the subset grows", remarks.relaxed_a5),
    ("remark", "The advice to take b = d or d/2", remarks.two_budgets),
    ("remark", "The ratios of τ on AR1", remarks.ar1_ratios),
    ("open point", "The bandwidth grid", open_points.grid),
    ("open point", "Which full KDE the tables print", open_points.full_kde),
    ("open point", "Which PPDE the tables print", open_points.ppde),
    (
        "open point",
        "The printed mutation rule may not be the one that was run",
        open_points.mutation,
    ),
    ("open point", "The decathlon answer, against the criterion's optimum", open_points.optimum),
    ("open point", "Dependence outside the decathlon block", open_points.other_dependence),
    ("open point", "How firm the sharpness ratio is", open_points.near_tie),
    (
        "open point",
        "Table 2 neglects the dependence between component KDEs",
        open_points.dependence,
    ),
    (
        "open point",
        "Settings that the paper does not state",
        "The samples and seeds, the bandwidth grid, the marginal bandwidths, the whitening, and "
        "how the baselines were fitted. docs/method.md gives the reading that we take for each.",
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
