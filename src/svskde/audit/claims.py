"""A verdict for each claim that the paper makes in words. docs/audit.md states the rules."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from svskde.audit.results import NotRunError, Results
from svskde.audit.studies.summaries import null_p_value

# A verdict, the statistic that decided it, and the evidence in a sentence or two.
Finding = tuple[str, float, str]


def _by_share(share: float) -> str:
    return "supported" if share >= 0.8 else "mixed" if share >= 0.2 else "not supported"


def _by_test(passed: bool) -> str:
    return "supported" if passed else "not supported"


def span(values: pd.Series, form: str = ".0%") -> str:
    low, high = format(values.min(), form), format(values.max(), form)
    return low if low == high else f"{low} to {high}"


def braces(subset: str) -> str:
    return "{" + subset.replace("+", ", ") + "}"


def _oracle_j1(results: Results) -> Finding:
    ratios = results.where("table1", quantity="ratio")["value"].astype(float)
    evidence = f"Its oracle MISE is {span(ratios, '.1%')} of the full KDE's."
    return _by_test(ratios.max() < 1), ratios.max(), evidence


def _oracle_ar1(results: Results) -> Finding:
    ratios, sizes = (
        results.where("table2", quantity=q).sort_values("N")["value"].astype(float).to_numpy()
        for q in ("ratio", "subset_size")
    )
    holds = ratios[0] < 1 and ratios[0] < ratios[-1] and (np.diff(sizes) >= 0).all()
    evidence = (
        f"From the smallest N to the largest, the MISE ratio goes from {ratios[0]:.2f} to "
        f"{ratios[-1]:.2f}, and the best subset from {sizes[0]:.0f} variables to {sizes[-1]:.0f}."
    )
    return _by_test(holds), ratios[0], evidence


def _beats(design: str, rival: str, results: Results, reverse: bool = False) -> Finding:
    shares, plain = (
        results.where("across_summary", design=design, quantity=f"beats_{name}")["value"]
        for name in (rival, "marginals")
    )
    shares = 1 - shares if reverse else shares
    evidence = f"True of {shares.mean():.0%} of samples. By N and b: {span(shares)}."
    if rival == "ppde" and not reverse:
        evidence += " This is our PPDE; the errata set its errors beside the paper's."
    if rival == "full":
        evidence += f" SVS beats the plain product of marginals on {plain.mean():.0%}."
    return _by_share(shares.mean()), shares.mean(), evidence


def _selects(results: Results) -> Finding:
    found = results.where("across_summary", quantity="found")
    small = found[found["b"] == found["b"].min()]
    parts = " and ".join(f"{row.value:.0%} at N = {row.N}" for row in small.itertuples())
    evidence = (
        f"With b = {small['b'].iloc[0]}, the share of runs that end on exactly {{1, 2}} is {parts}."
    )
    return _by_share(small["value"].mean()), small["value"].mean(), evidence


def _spreads(results: Results) -> Finding:
    sizes, errors = (
        results.where("across_summary", design="AR1", quantity=q).groupby("N")["value"].mean()
        for q in ("subset_size", "subset_size_se")
    )
    if len(sizes) < 2:
        raise NotRunError("two sample sizes")
    rise, error = sizes.iloc[-1] - sizes.iloc[0], np.hypot(errors.iloc[-1], errors.iloc[0])
    evidence = (
        f"The mean subset size goes from {sizes.iloc[0]:.2f} at N = {sizes.index[0]} to "
        f"{sizes.iloc[-1]:.2f} at N = {sizes.index[-1]} (S.E. of the change {error:.2f})."
    )
    return _by_test(rise > 2 * error), rise, evidence


def _same_subset(results: Results) -> Finding:
    table = results["repeats"]
    own = table[table["subset"] == results.paper_subset].set_index("mutation")
    own = own.reindex(table["mutation"].unique()).fillna(0)
    best = own["share"].max()
    shares = " and ".join(f"{row.share:.0%} with {row.Index} mutation" for row in own.itertuples())
    evidence = (
        f"The share of runs that end on {braces(results.paper_subset)} is {shares}. All runs of "
        f"a set do so, as in the paper, in at most {own['unanimous'].max():.0%} of sets."
    )
    return _by_share(best), best, evidence


def _stable(results: Results) -> Finding:
    leaders = results["sensitivity"].drop_duplicates(["setting", "choice"])
    # Principal components are not events, so their numbers cannot be compared.
    others = leaders[~leaders["choice"].isin(["default", "pca", "pca-cor"])]
    same = others["subset"] == results.paper_subset
    kept = ", ".join(others.loc[same, "choice"]) or "none"
    evidence = (
        f"With one reading changed at a time, it stays the most frequent subset in {same.sum()} "
        f"of {len(same)} cases ({kept}). This asks more than the paper, which infers stability "
        "from its ten runs."
    )
    return _by_share(same.mean()), same.mean(), evidence


def _dependent(results: Results) -> Finding:
    gains = results["null"]
    p, real = null_p_value(gains), gains.loc[gains["shuffle"] == 0, "gain"].item()
    null = gains.loc[gains["shuffle"] > 0, "gain"]
    evidence = (
        f"The search gains {real:.1%} in LSCV on the real data. On {len(null)} shuffled copies, "
        f"which have no dependence, it gains {span(null, '.1%')} (median {null.median():.1%}): "
        f"p = {p:.2f}, or {null_p_value(gains, 'joint_gain'):.2f} counting only blocks of two or "
        "more. This tests the paper's evidence, and cannot rule out a weak dependence."
    )
    return _by_test(p <= 0.05), p, evidence


def _improves(results: Results) -> Finding:
    searched, fixed, _ = results["held_out"].itertuples()
    evidence = (
        "Against the product of marginals on held-out rows, the squared-error criterion gains "
        f"{searched.error_gain:+.1%} ± {searched.error_se:.1%}, and log density "
        f"{searched.gain:+.2f} ± {searched.se:.2f} a row. With the τ that was chosen on all rows, "
        f"which flatters it, they gain {fixed.error_gain:+.1%} ± {fixed.error_se:.1%} and "
        f"{fixed.gain:+.2f} ± {fixed.se:.2f}."
    )
    z = max(searched.error_gain / searched.error_se, searched.gain / searched.se)
    return _by_test(z > 2), z, evidence


def _search_works(results: Results) -> Finding:
    curves = results["searches"]
    last = curves[curves["generation"] == curves["generation"].max()]
    reached = last.pivot(index="problem", columns="search", values="reached")
    genetic, random = (reached.filter(like=name).max(axis=1) for name in ("GA", "Random"))
    elite, uniform = (reached[f"GA, {rule} mutation"] for rule in ("elite", "uniform"))
    parts = "; ".join(
        f"{name} {elite[name]:.0%}, {uniform[name]:.0%} and {random[name]:.0%}"
        for name in reached.index
    )
    evidence = (
        "Runs that reach the optimum, for the GA as printed, with uniform mutation, and for the "
        f"better random search: {parts}."
    )
    share = (genetic > random).mean()
    return _by_share(share), share, evidence


def _formula(panel: str, results: Results) -> Finding:
    exact = results.where("theorems", panel=panel, series="exact")
    first, last = exact.iloc[0], exact.iloc[-1]
    evidence = (
        f"The exact {panel} over the formula is {first.y:.2f} at N = {first.x:,.0f}, and "
        f"{last.y:.3f} at N = {last.x:.0e}."
    )
    return _by_test(abs(last.y - 1) < 0.05), last.y, evidence


def _rate(results: Results) -> Finding:
    curve = np.log(results.where("theorems", panel="j1")[["x", "y"]]).diff().iloc[-1]
    slope = curve.y / curve.x
    mise, floor = (
        results.where("theorems", panel="ar1", series=s)["y"].iloc[-1] for s in ("rates", "floor")
    )
    evidence = (
        f"On J1 the slope of log MISE reaches {slope:.3f}, against −2/3. On AR1 the MISE levels "
        f"off at {mise / floor:.3f} times the approximation error."
    )
    return _by_test(abs(slope + 2 / 3) < 0.05 and abs(mise / floor - 1) < 0.05), slope, evidence


def _normal(results: Results) -> Finding:
    points = results.where("theorems", panel="normal")
    last = points[points["series"] == points["series"].iloc[-1]]
    straight, spread = last["x"].corr(last["y"]), last["y"].std()
    evidence = (
        f"At {last['series'].iloc[0]} the Q-Q correlation is {straight:.3f}, and the S.D. is "
        f"{spread:.2f} times the theorem's."
    )
    return _by_test(straight > 0.99 and abs(spread - 1) < 0.15), straight, evidence


def _budget_grows(results: Results) -> Finding:
    grows, parts = [], []
    for name, part in results["budget"].groupby("design", sort=False):
        best = part.loc[part.groupby("N")["ise"].idxmin()]
        first_best = part[(part["N"] == part["N"].max()) & (part["b"] == best["b"].iloc[0])]
        grows.append(best["b"].is_monotonic_increasing and first_best["z_from_best"].item() > 2)
        parts.append(f"{', '.join(map(str, best['b']))} on {name}")
    sizes = ", ".join(map(str, best["N"]))
    evidence = f"At N = {sizes}, the b with the lowest mean ISE is {' and '.join(parts)}."
    return _by_share(float(np.mean(grows))), float(np.mean(grows)), evidence


_CLAIMS: dict[str, tuple[str, Callable[[Results], Finding]]] = {
    "oracle_j1": ("With ideal settings, SVS beats the full KDE on J1 at every N.", _oracle_j1),
    "oracle_ar1": (
        "With ideal settings on AR1, its lead fades as N and the subset grow.",
        _oracle_ar1,
    ),
    "beats_full_j1": (
        "Fitted by the GA, SVS beats the full KDE on J1.",
        partial(_beats, "J1", "full"),
    ),
    "beats_full_ar1": (
        "Fitted by the GA, SVS beats the full KDE on AR1.",
        partial(_beats, "AR1", "full"),
    ),
    "beats_ppde_j1": ("SVS beats PPDE on J1.", partial(_beats, "J1", "ppde")),
    "ppde_wins_ar1": ("PPDE beats SVS on AR1.", partial(_beats, "AR1", "ppde", reverse=True)),
    "selects_subset": ("With a small b, SVS reliably selects the right subset on J1.", _selects),
    "spreads_with_n": ("On AR1, sharpness spreads over more variables as N grows.", _spreads),
    "search_works": ("The GA is an efficient way to find the best τ.", _search_works),
    "decathlon_runs": ("The GA keeps finding long jump, pole vault and 1500 m.", _same_subset),
    "decathlon_stable": ("Those three events are a stable feature of the data.", _stable),
    "decathlon_dependent": (
        "The decathlon gain shows dependence that outlasts whitening.",
        _dependent,
    ),
    "decathlon_improves": ("The joint block improves the decathlon density estimate.", _improves),
    "theorem_1": (
        "Theorem 1 gives the bias (read with h²/τ on each axis).",
        partial(_formula, "bias"),
    ),
    "theorem_2": ("Theorem 2 gives the variance.", partial(_formula, "variance")),
    "theorem_3": ("Theorem 3 gives the MISE's rate and its floor.", _rate),
    "theorem_4": ("Theorem 4: the estimate is asymptotically normal.", _normal),
    "budget_grows": ("Conjecture: the best budget b grows with N.", _budget_grows),
}


def claim_verdicts(results: Results) -> pd.DataFrame:
    records = []
    for key, (claim, decide) in _CLAIMS.items():
        try:
            finding = decide(results)
        except NotRunError:
            finding = "not run", np.nan, "The results that it needs were not built."
        records.append((key, claim, *finding))
    return pd.DataFrame(records, columns=["key", "claim", "verdict", "statistic", "evidence"])
