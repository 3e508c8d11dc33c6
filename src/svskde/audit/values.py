"""A verdict for each value that the paper prints. docs/audit.md states the rules."""

from typing import Any

import numpy as np
import pandas as pd

from svskde.replication.tidy import KEYS

VERDICTS = ("exact", "consistent", "differs", "not run")
_COLUMNS = [
    "paper",
    "ours",
    "scale",
    "tolerance",
    "low",
    "high",
    "percentile",
    "replications",
    "verdict",
]


def last_digit(printed: str) -> float:
    """One unit of the last printed digit.

    >>> last_digit("0.3070"), last_digit("-2739")
    (0.0001, 1.0)
    """
    return 10.0 ** -len(printed.partition(".")[2])


def judge(
    quantity: str, printed: str, ours: str | None, replications: np.ndarray
) -> dict[str, Any]:
    """Compare one printed value with ours, and with the same statistic in our replications."""
    found: dict[str, Any] = {"paper": printed, "ours": ours, "verdict": "not run"}
    if ours is None:
        return found
    if quantity in ("subset", "subset_size"):
        return found | {"tolerance": 0, "verdict": "exact" if ours == printed else "differs"}
    value, unit = float(printed), last_digit(printed)
    found |= {"tolerance": unit, "verdict": "differs"}
    if len(replications):
        # These positions make the range hold 95% of new draws, even from only 40.
        low, high = np.quantile(replications, [0.025, 0.975], method="weibull")
        below = np.mean(replications < value - unit / 2) + np.mean(replications <= value + unit / 2)
        found |= {
            "low": low,
            "high": high,
            "percentile": 50 * below,
            "replications": len(replications),
        }
        if low - unit / 2 <= value <= high + unit / 2:
            found["verdict"] = "consistent"
    if abs(round(float(ours) / unit) - round(value / unit)) <= 1:
        found["verdict"] = "exact"
    return found


def key_of(row: Any) -> tuple[Any, ...]:
    """What identifies a value in any table."""
    counts = (None if pd.isna(row[key]) else int(row[key]) for key in ("N", "b", "generation"))
    return row["design"], *counts, row["quantity"]


def value_verdicts(
    paper: pd.DataFrame, ours: pd.DataFrame, replications: pd.DataFrame
) -> pd.DataFrame:
    """`paper` and `ours` are tidy tables. `replications` holds values in true units."""
    own = {key_of(row): row for row in ours.to_dict("records")}
    draws: dict[tuple[Any, ...], list[float]] = {}
    for row in replications.to_dict("records"):
        draws.setdefault(key_of(row), []).append(row["value"])
    records = []
    for row in paper.to_dict("records"):
        mine = own.get(key_of(row), {})
        scaled = np.array(draws.get(key_of(row), [])) / float(row["scale"])
        verdict = judge(row["quantity"], row["value"], mine.get("value"), scaled)
        records.append(row | verdict | {"paper_sd": row["sd"], "ours_sd": mine.get("sd")})
    table = pd.DataFrame(records).reindex(columns=[*KEYS, *_COLUMNS, "paper_sd", "ours_sd"])
    return table.astype(dict.fromkeys(["N", "b", "generation", "replications"], "Int64"))


def tally(values: pd.DataFrame) -> pd.DataFrame:
    """How many of each table's values got each verdict."""
    counts = pd.crosstab(values["table"], values["verdict"]).reindex(columns=VERDICTS, fill_value=0)
    counts.index = [f"Table {number}" for number in counts.index]
    counts.loc["All"] = counts.sum()
    return counts.rename_axis(index="Values", columns=None).reset_index()
