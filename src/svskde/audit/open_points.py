"""The evidence on what the paper leaves unclear. Each says under which of our guesses it holds."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from svskde.audit.cells import searched_cells
from svskde.audit.readings import ANY, WHITENED_GRIDS
from svskde.audit.results import NotRunError, Results
from svskde.audit.rules.decathlon import ending_share, null_p_value
from svskde.audit.rules.finding import braces, listed, span
from svskde.audit.values import VARIANTS
from svskde.core.bandwidths import scott_grid
from svskde.core.lscv import DEFAULT_GRID
from svskde.core.types import Array

_AFTERWARDS = (
    "We chose the last two after seeing the printed values, so their fit is a guess at what was "
    "run, and does not count as agreement."
)
# A lead in LSCV that counts as a near tie.
_NEAR_TIE = 0.005


def can_give(steps: Array, mean: float, sd: float, unit: float, runs: int = 10) -> bool:
    """Whether the bandwidths of so many runs, each a step of this grid, can print as these two."""
    near = steps[np.abs(steps - mean) <= np.sqrt(runs) * (sd + unit) + unit]
    sets = np.array(list(combinations_with_replacement(near, runs))).reshape(-1, runs)
    misses = np.abs([sets.mean(axis=1) - mean, sets.std(axis=1, ddof=1) - sd])
    return bool((misses <= unit / 2).all(axis=0).any())


def grid(results: Results) -> str:
    table = searched_cells(results.where("paper_values", table=5))
    pairs = table[table["quantity"] == "h_joint"].drop_duplicates(["value", "sd"])
    size = table["quantity"].drop_duplicates().str.startswith("tau_").sum()
    scott, wide = (
        sum(can_give(steps, row.value, row.sd, row.value_unit) for row in pairs.itertuples())
        for steps in (scott_grid(table["N"].iloc[0], size), DEFAULT_GRID)
    )
    return (
        f"Table 5 prints {len(pairs)} different pairs of a mean bandwidth and its S.D. Ten runs on "
        f"the Scott grid can give {scott} of them to the last digit, and on the wide grid {wide}. "
        "Both grids are our guesses, and nothing printed shows where the real one ends."
    )


def _variants(results: Results, quantity: str) -> str:
    """For each printed value of a baseline: the variants whose 95% range holds it."""
    sentences = []
    for row in results.where("values", quantity=quantity).itertuples():
        if row.verdict == "not run":
            continue
        medians = (
            results.where("across_summary", design=row.design, N=row.N, quantity=f"median_{q}")
            for q in VARIANTS[quantity].values()
        )
        ours = listed(f"{each['value'].iloc[0] / float(row.scale):.0f}" for each in medians)
        fitting = "none" if pd.isna(row.consistent_with) else listed(row.consistent_with.split("+"))
        sentences.append(
            f"{row.design} at N = {row.N} prints {row.paper}, against our medians of {ours}: "
            f"consistent with {fitting}."
        )
    if not sentences:
        raise NotRunError(quantity)
    return " ".join(sentences)


def full_kde(results: Results) -> str:
    h = float(results.where("table4", quantity="h_full_fixed")["value"].iloc[0])
    fitting = results.where("values", quantity="ise_full")["consistent_with"].fillna("")
    only_capped = fitting.str.contains("capped") & ~fitting.str.contains("tuned")
    remark = (
        " A cap is what the end of a grid would do. It widens SVS's printed margin, so we judge "
        "that claim against the tuned one."
    )
    return (
        f"We try h tuned by LSCV, tuned but capped at {h:g}, and fixed at {h:g}. "
        f"{_variants(results, 'ise_full')} {_AFTERWARDS}"
    ) + remark * bool(only_capped.any())


def ppde(results: Results) -> str:
    return (
        "We try ours, a plain one with three ridges, and the Gaussian that both start from. "
        f"{_variants(results, 'ise_ppde')} {_AFTERWARDS} The paper gives few details of its PPDE, "
        "and offers the comparison for reference only."
    )


def mutation(results: Results) -> str:
    shares = []
    for name in dict.fromkeys([results.reading.grid, *WHITENED_GRIDS]):
        elite, uniform = (
            ending_share(
                results.under(results.reading._replace(grid=name, mutation=rule)),
                results.paper_subset,
            )
            for rule in ("elite", "uniform")
        )
        shares.append(f"{elite:.0%} against {uniform:.0%} on the {name} grid")
    return (
        "As printed (elite), a new gene comes from the best chromosome, so a lost variable never "
        "returns. The share of runs that end on the paper's subset, with that rule against uniform "
        f"mutation, is {listed(shares)}. All ten of the paper's runs do. We default to uniform "
        "mutation, and build the tables under the printed rule as well."
    )


def _by_criterion(results: Results, role: str) -> pd.DataFrame:
    """These rows of the ranking, under every grid and marginal rule."""
    every = results.under(results.reading._replace(grid=ANY, marginals=ANY))
    return every.where("ranking", role=role).set_index(["grid", "marginals"])


def _criteria(rows: pd.DataFrame) -> str:
    rules = rows.reset_index().groupby("grid", sort=False)["marginals"]
    return listed(f"the {name} grid (marginals by {listed(own)})" for name, own in rules)


def optimum(results: Results) -> str:
    theirs, best = results.where("ranking", role="paper").iloc[0], _by_criterion(results, "best")
    optima = best[best["rank"] == 1].groupby("subset", sort=False)
    text = (
        f"Under our reading the paper's τ ranks {theirs['rank']} of {theirs['candidates']:,}. The "
        "optimum is on "
        + "; and on ".join(f"{braces(subset)} with {_criteria(rows)}" for subset, rows in optima)
        + "."
    )
    if len(optima) > 1 and results.paper_subset in optima.groups:
        text += " Any other optimum rests on our guess, so we do not hold it against the paper."
    return text


def near_tie(results: Results) -> str:
    theirs, best = (_by_criterion(results, role) for role in ("paper", "best on its subset"))
    leads = best["lscv"] / theirs["lscv"] - 1
    rivals = "; and ".join(
        f"{tau} with {_criteria(rows)}" for tau, rows in best.groupby("tau", sort=False)
    )
    remark = (
        " So a small difference in an unstated setting can move the late means of τ in Table 5, "
        "and the ratio says less than the subset does."
    )
    return (
        f"The paper's runs end near τ = {theirs['tau'].iloc[0]}. The best τ on the same events is "
        f"{rivals}. Its LSCV is better by {span(leads, '.2%')}."
    ) + remark * bool(0 < leads.max() < _NEAR_TIE)


def dependence(results: Results) -> str:
    change = span(results["dependence"]["change"], "+.2%")
    return f"The paper says so itself. Including it changes the MISE by {change}, by N."


def other_dependence(results: Results) -> str:
    direct = results["direct"]
    return (
        "The paper says that marginals are adequate for the other events. By distance correlation "
        f"against shuffled copies, the pairs outside {braces(direct['subset'].iloc[0])} together "
        f"give p = {null_p_value(direct, 'outside'):.2f}. A small p means that dependence outlasts "
        "whitening, as the paper supposes, but not only in its block. It does not say how much "
        "the estimate loses by that. We tried only our reading of the data and the whitening."
    )
