"""Claims about the simulations. The unit of every interval is the sample."""

import numpy as np
import pandas as pd

from svskde.audit import intervals
from svskde.audit.intervals import Estimate
from svskde.audit.results import NotRunError, Results
from svskde.audit.rules.finding import POSITIVE, Finding, by_share, by_test, listed
from svskde.replication import histories

_REMARKS = {
    "ppde_plain": " We chose this PPDE after seeing the printed values, as the nearest to the "
    "paper's. The paper offers the comparison for reference only.",
    "ppde": " This is not the PPDE that the paper ran, so it limits the claim and refutes nothing.",
    "gaussian": " The paper makes no such comparison. It shows how much the win over PPDE says.",
}


def _pooled(rows: pd.DataFrame) -> Estimate:
    """Over equally many samples at each N. A rate with a standard error gets Student's interval."""
    value, count = rows["value"].mean(), rows["samples"].sum()
    if not (rows["se"] > 0).any():
        return intervals.share(value, count)
    found = intervals.around(value, np.linalg.norm(rows["se"]) / len(rows), count - len(rows))
    return Estimate(value, max(found.low, 0.0), min(found.high, 1.0))


def _at_smallest_budget(results: Results, **keys: str) -> pd.DataFrame:
    rows = results.where("across_summary", **keys)
    return rows[rows["b"] == rows["b"].min()].sort_values("N")


def _by_size(rows: pd.DataFrame) -> str:
    return listed(f"{_pooled(part):.0%} at N = {n}" for n, part in rows.groupby("N"))


def _shares(rows: pd.DataFrame, budget: int) -> tuple[Estimate, str]:
    """The share at this budget, over all N, and words for it and for the other budgets."""
    own, others = rows[rows["b"] == budget], rows[rows["b"] != budget].groupby("b")
    text = f"{_pooled(own):.0%} with b = {budget:.0f}: {_by_size(own)}."
    text += "".join(f" With b = {b:.0f} it is {_pooled(part):.0%}." for b, part in others)
    return _pooled(own), text


def _against_full(results: Results, design: str) -> str:
    def rows(quantity: str) -> pd.DataFrame:
        return _at_smallest_budget(results, design=design, quantity=quantity)

    theirs = results.where("across_summary", design=design, quantity="median_ise_full")
    margins = theirs.sort_values("N")["value"].to_numpy() / rows("median_ise")["value"].to_numpy()
    return (
        " That is against the tuned full KDE, whose median ISE is "
        f"{listed(f'{margin:.1f}' for margin in margins)} times SVS's. SVS beats the capped one on "
        f"{_pooled(rows('beats_full_capped')):.0%}, and the plain product of marginals on "
        f"{_by_size(rows('beats_marginals'))}."
    )


def beats(design: str, rival: str, results: Results) -> Finding:
    wins = results.where("across_summary", design=design, quantity=f"beats_{rival}")
    share, text = _shares(wins, wins["b"].min())
    remark = _against_full(results, design) if rival == "full" else _REMARKS[rival]
    return by_share(share, f"The share of samples on which it does is {text}{remark}")


def loses_to_ppde(results: Results) -> Finding:
    wins = (
        results.where("across_summary", design="AR1", quantity=f"beats_{rival}")
        for rival in ("ppde", "ppde_plain")
    )
    (ours, text), (plain, _) = (_shares(w.assign(value=1 - w["value"]), w["b"].min()) for w in wins)
    evidence = f"For our PPDE, the share of samples is {text} For the plain one it is {plain:.0%}."
    return by_share(min(ours, plain, key=lambda share: share.value), evidence)


def selects(results: Results) -> Finding:
    """By the paper's own measure, which gives credit for a subset that is partly right."""
    rates = results.where("across_summary", quantity="csr")
    rate, text = _shares(rates, rates["b"].min())
    return by_share(rate, f"CSR, the share of b that goes to variables 1 and 2, averages {text}")


def selects_exactly(results: Results) -> Finding:
    budget = results.where("across_summary", quantity="csr")["b"].min()
    share, text = _shares(results.where("across_summary", quantity="found"), budget)
    return by_share(share, f"The share of runs that end on exactly {{1, 2}} is {text}")


def spreads(results: Results) -> Finding:
    counts, sizes = (
        _at_smallest_budget(results, design="AR1", quantity=q) for q in ("spread", "subset_size")
    )
    if len(counts) < 2:
        raise NotRunError("two sample sizes")
    rise, each = (
        intervals.rise(rows["value"].tolist(), rows["se"].tolist(), rows["samples"].min())
        for rows in (counts, sizes)
    )
    first, last = counts.iloc[0], counts.iloc[-1]
    evidence = (
        "The paper's evidence is one sample at each N, whose mean τ over the runs is positive on 4 "
        f"variables and then on 8. With b = {first['b']:.0f}, our count averages "
        f"{first['value']:.2f} at N = {first['N']} and {last['value']:.2f} at N = {last['N']}, a "
        f"change of {rise:+.2f}. Between two single samples, the change has an S.D. of "
        f"{np.hypot(first['se'], last['se']) * np.sqrt(first['samples']):.1f}. One run's subset "
        f"changes by {each:+.2f}."
    )
    oracle = results.where("table2", quantity="subset_size").sort_values("N")
    if float(oracle["value"].iloc[-1]) > float(oracle["value"].iloc[0]):
        evidence += (
            f" The oracle's subset does grow, from N = {oracle['N'].iloc[0]:,} to "
            f"{oracle['N'].iloc[-1]:,}."
        )
    return by_test(rise.low > 0, rise, evidence, POSITIVE)


def search_works(results: Results) -> Finding:
    better, reached, chance = (
        _pooled(_at_smallest_budget(results, quantity=q))
        for q in ("beats_chance", "reached", "chance")
    )
    evidence = (
        f"With the smallest b, {reached:.0%} of runs reach the exhaustive optimum. A random search "
        f"that scored as many different τ would in {chance:.0%}. The GA is ahead on {better:.0%} "
        "of samples."
    )
    curves = results.where("searches", search=f"GA, {results.reading.mutation} mutation")
    last = histories.final(curves)
    each = (f"{intervals.share(r.reached, r.runs):.0%} on {r.problem}" for r in last.itertuples())
    evidence += f" With the largest b, on one data set each, fewer may reach it: {listed(each)}."
    return by_share(better, evidence)


def _best_budget(rows: pd.DataFrame) -> tuple[float, float]:
    """The mean of log₂ of each sample's best b, and its standard error."""
    logs, shares = np.log2(rows["b"]), rows["share_best"]
    mean = shares @ logs
    return mean, np.sqrt(shares @ (logs - mean) ** 2 / (rows["samples"].iloc[0] - 1))


def best_budgets(rows: pd.DataFrame) -> tuple[list[float], Estimate]:
    """On one design and grid: the typical best b at each N, and the rise in its log₂."""
    means, errors = zip(*(_best_budget(part) for _, part in rows.groupby("N")), strict=True)
    if len(means) < 2:
        raise NotRunError("two sample sizes")
    return [2**mean for mean in means], intervals.rise(means, errors, rows["samples"].min())


def budget_grows(results: Results) -> Finding:
    """Always on the wide grid: where h cannot go low enough, a larger b narrows the kernel."""
    wide = results.under(results.reading._replace(grid="wide"))["budget"]
    found = {name: best_budgets(rows) for name, rows in wide.groupby("design", sort=False)}
    parts = (
        f"{listed(f'{b:.1f}' for b in typical)} on {name}, a change in log₂ b of {rise:+.2f}"
        for name, (typical, rise) in found.items()
    )
    ends = intervals.share(wide["at_lowest_h"].mean(), wide["samples"].sum())
    evidence = (
        f"At N = {listed(map(str, sorted(wide['N'].unique())))}, the b with the lowest ISE on a "
        f"sample has a geometric mean of {'; and '.join(parts)}. This is on the wide grid, whose "
        f"lowest h is chosen in {ends:.0%} of fits. A grid that ends too soon favours a large b."
    )
    rises = [rise for _, rise in found.values()]
    grows = [rise.low > 0 for rise in rises]
    verdict = "supported" if all(grows) else "mixed" if any(grows) else "not supported"
    straddles = any(rise.low < 0 < rise.high for rise in rises)
    return Finding(verdict, min(rises, key=lambda rise: rise.value), evidence, POSITIVE, straddles)
