"""Fits half of each table, and judges each method's draws and answers by the other half."""

import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom, binomtest
from threadpoolctl import threadpool_limits

from benchmarks.tables import agreement, answers, columns, copies, data, links, measures
from benchmarks.tables.peers import GENERATORS
from svskde import BlockKDE

# The defaults were tuned with seeds 1 to 3.
_SEED, _LINK_SEEDS = 0, (0, 4, 5)
_PREDICTED_ROWS = 300
# A smaller difference in loss, as a share of the column's own, is a tie.
_TIE = 1e-4


def _measured(name: str) -> dict[Any, Any]:
    warnings.simplefilter("ignore")
    whole = data.table(name, _SEED)
    fitted, other = data.halves(whole)
    found: dict[Any, Any] = {}
    with threadpool_limits(1):
        for method, draw in GENERATORS.items():
            drawn = draw(fitted, _SEED)
            found[method, "auc"] = measures.auc(other, drawn)
            found[method, "copies"], found[method, "error"] = copies.excess(fitted, other, drawn)
            found[method, "nearer"] = measures.nearer(fitted, other, drawn)
        seen = whole[: len(whole) // 2]
        with_gaps = data.block_kde(seen, _SEED)
        found["whole"] = float(np.isfinite(with_gaps.score_samples(whole)).all())
        found["apart"] = max(agreement.disagreements(with_gaps, seen, _SEED).values())
        found["impossible"] = len(agreement.impossible_values(with_gaps, seen))
        model = data.block_kde(fitted, _SEED)
        found["lead"] = answers.likelihood_lead(model, fitted, other)
        asked = answers.answerable(model, other)
        found["refused"], other = 1 - len(asked) / len(other), asked
        found["rmse"], found["mae"] = answers.imputation_ratios(model, fitted, other, _SEED)
        found["fine"], found["every"] = answers.coverage(model, fitted, other)
        for seed in _LINK_SEEDS:
            plain = data.halves(data.table(name, seed))[0]
            for kind, rows in (
                ("As they are", plain),
                ("With three more", links.with_derived(plain)),
            ):
                own = model if rows.equals(fitted) else data.block_kde(rows, seed)
                found[kind, seed] = links.shares_kept(own, rows, seed)
        few = other[:_PREDICTED_ROWS]
        found["columns"] = [
            (
                columns.our_loss(model, fitted, few, own)
                - columns.forest_loss(fitted, few, own, _SEED)
            )
            / alone
            for own in fitted
            if (alone := columns.own_loss(fitted, few, own)) > 0
        ]
    print(name, flush=True)
    return found


def _median(values: pd.Series, digits: int = 3) -> str:
    """With a 95% interval from the order statistics."""
    ordered = np.sort(values.dropna())
    k = max(int(binom.ppf(0.025, len(ordered), 0.5)) - 1, 0)
    return (
        f"{np.median(ordered):.{digits}f} ({ordered[k]:.{digits}f} to {ordered[-1 - k]:.{digits}f})"
    )


def _share(is_counted: Any) -> str:
    low, high = binomtest(int(is_counted.sum()), len(is_counted)).proportion_ci(method="wilson")
    return f"{is_counted.sum()}: {is_counted.mean():.0%} ({low:.0%} to {high:.0%})"


def _copies(excesses: pd.Series, errors: pd.Series) -> list[str]:
    """The mean over the tables, and the table whose excess is surest to be large."""
    worst = (excesses - 1.96 * errors).idxmax()
    pairs = (excesses.mean(), excesses.sem()), (excesses[worst], errors[worst])
    return [f"{x:.1%} ({x - 1.96 * error:.1%} to {x + 1.96 * error:.1%})" for x, error in pairs]


def _percent(share: float, count: int) -> str:
    low, high = binomtest(round(share * count), count).proportion_ci(method="wilson")
    return f"{share:.1%} ({low:.1%} to {high:.1%})"


def _people_lines() -> list[list[str]]:
    lines = [["Draws that are a real person, of 100", "Without `groups`", "With `groups`"]]
    for count in (2, 4, 12, 30):
        found = (copies.real_people(count, has_groups, _SEED) for has_groups in (False, True))
        lines.append([f"{count} visits each", *(_percent(own.mean(), len(own)) for own in found)])
    return lines


def _fit_seconds() -> float:
    rows = data.table("causaldata/cps_mixtape", _SEED)[:1500].drop(columns=["data_id", "treat"])
    rows = rows.join(data.table("survival/nwtco", _SEED)[["stage", "edrel", "rel"]])
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        BlockKDE(random_state=_SEED).fit(rows)
        seconds.append(time.perf_counter() - started)
    return min(seconds)


def tables() -> Iterator[list[list[str]]]:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        found = pd.DataFrame(pool.map(_measured, data.TABLES), index=list(data.TABLES))
    lines = [
        [
            "Median of 20 tables",
            "AUC",
            "Nearer to the fitted half",
            "Copies, on average",
            "In the worst table",
        ]
    ]
    for method in GENERATORS:
        auc, nearer = found[method, "auc"], found[method, "nearer"]
        repeats = _copies(found[method, "copies"], found[method, "error"])
        lines.append([method, _median(auc), _median(nearer), *repeats])
    yield lines
    yield _people_lines()

    yield [
        ["BlockKDE", "Median, unless the row says otherwise"],
        ["Tables fitted with their gaps, all scores finite", f"{found['whole'].sum():.0f} of 20"],
        [
            "`probability` against 100,000 draws, at most in any column",
            f"{found['apart'].max():.4f}",
        ],
        ["Fitted values of probability zero, in all", f"{found['impossible'].sum():.0f}"],
        ["Held-out log density, less statsmodels' mixed KDE's", _median(found["lead"], 2)],
        ["Share of held-out rows that it refuses as conditions", _median(found["refused"])],
        ["Imputation RMSE, over `IterativeImputer`'s", _median(found["rmse"], 2)],
        ["Imputation MAE, over `IterativeImputer`'s", _median(found["mae"], 2)],
        ["Coverage of 90% intervals, columns with few ties", _median(found["fine"])],
        ["The same, with counts and spikes", _median(found["every"])],
        ["Seconds to fit 1,500 × 12", f"{_fit_seconds():.1f}"],
    ]
    excess = np.concatenate(list(found["columns"]))
    outcomes = {"Better": excess < -_TIE, "Tied": abs(excess) <= _TIE, "Worse": excess > _TIE}
    outcomes["Worse by over a tenth of the column's own loss"] = excess > 0.1
    yield [
        ["Against a forest for each column", f"Of {len(excess)} columns"],
        *([words, _share(own)] for words, own in outcomes.items()),
    ]
    lines = [["Tables", "Seed", "Links", "Lost", "Median share kept"]]
    for kind, seed in product(("As they are", "With three more"), _LINK_SEEDS):
        kept = pd.Series(np.concatenate(list(found[kind, seed])))
        lines.append([kind, str(seed), str(len(kept)), _share(kept < 0.5), _median(kept, 2)])
    yield lines
