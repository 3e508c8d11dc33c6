"""A verdict for each value and S.D. that the paper prints. docs/audit.md states the rules."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from svskde.numerics.types import Array
from svskde.research.paper.tidy import KEYS

VERDICTS = ("exact", "consistent", "differs", "not run")
# What a printed baseline might be. Its verdict is against the first, which was chosen beforehand.
VARIANTS = {
    "ise_full": {"tuned": "ise_full", "capped": "ise_full_capped", "fixed": "ise_full_fixed"},
    "ise_ppde": {"ours": "ise_ppde", "plain": "ise_ppde_plain", "Gaussian": "ise_gaussian"},
}
_COLUMNS = ["paper", "ours", "scale", "tolerance", "low", "high", "percentile", "replications",
            "verdict", "paper_sd", "ours_sd", "basis", "ours_percentile", "consistent_with",
            "sd_low", "sd_high", "sd_verdict", "sd_basis"]  # fmt: skip
_Key = tuple[Any, ...]


def last_digit(printed: str) -> float:
    """One unit of the last printed digit.

    >>> last_digit("0.3070"), last_digit("-2739")
    (0.0001, 1.0)
    """
    return 10.0 ** -len(printed.partition(".")[2])


def sd_digit(sd: str, value: str) -> float:
    """The paper prints an S.D. of zero with no decimals, even beside a mean that has three."""
    return last_digit(value if sd == "0" or pd.isna(sd) else sd)


def usual_range(replications: ArrayLike) -> Array:
    """These positions make the range hold 95% of new draws, even from only 40."""
    return np.quantile(np.asarray(replications), [0.025, 0.975], method="weibull")


def _percentile(value: float, unit: float, replications: Array) -> float:
    below = np.mean(replications < value - unit / 2) + np.mean(replications <= value + unit / 2)
    return float(50 * below)


def judge(
    quantity: str, printed: str, ours: str | None, replications: Array, unit: float | None = None
) -> dict[str, Any]:
    """Compare one printed value with ours, and with the same statistic in our replications."""
    found: dict[str, Any] = {"paper": printed, "ours": ours, "verdict": "not run"}
    if ours is None or pd.isna(ours):
        return found
    if quantity in ("subset", "subset_size"):
        return found | {"tolerance": 0, "verdict": "exact" if ours == printed else "differs"}
    value, unit = float(printed), unit or last_digit(printed)
    found |= {"tolerance": unit, "verdict": "differs"}
    if len(replications):
        low, high = usual_range(replications)
        found |= {
            "low": low,
            "high": high,
            "percentile": _percentile(value, unit, replications),
            "ours_percentile": _percentile(float(ours), unit, replications),
            "replications": len(replications),
        }
        if low - unit / 2 <= value <= high + unit / 2:
            found["verdict"] = "consistent"
    if abs(round(float(ours) / unit) - round(value / unit)) <= 1:
        found["verdict"] = "exact"
    return found


def key_of(row: Any) -> _Key:
    """What identifies a value in any table."""
    counts = (None if pd.isna(row[key]) else int(row[key]) for key in ("N", "b", "generation"))
    return row["design"], *counts, row["quantity"]


def _basis(row: Mapping[str, Any], verdict: str) -> str | None:
    """Why an exact value is exact."""
    if verdict != "exact":
        return None
    if row["table"] <= 2:
        return "computed"
    value = float(row["value"])
    return "bound" if value == 0 or (row["quantity"] == "csr" and value == 1) else "luck"


def _sd_verdict(row: Mapping[str, Any], mine: Mapping[str, Any], draws: Array) -> dict[str, Any]:
    ours = mine.get("sd")
    if mine and pd.isna(row["b"]):
        # One fit of a baseline serves all runs. Our bracket there is another thing, an error.
        ours, draws = "0", draws[:0]
    found = judge("sd", row["sd"], ours, draws[~np.isnan(draws)], sd_digit(row["sd"], row["value"]))
    found["basis"] = _basis({**row, "value": row["sd"], "quantity": "sd"}, found["verdict"])
    return {f"sd_{name}": found.get(name) for name in ("low", "high", "verdict", "basis")}


def value_verdicts(
    paper: pd.DataFrame, ours: pd.DataFrame, replications: pd.DataFrame
) -> pd.DataFrame:
    """`paper` and `ours` are tidy tables. `replications` holds values and S.D.s in true units."""
    own = {key_of(row): row for row in ours.to_dict("records")}
    draws = {
        key_of(rows.iloc[0]): rows[["value", "sd"]].to_numpy(float)
        for _, rows in replications.groupby(KEYS[1:], dropna=False)
    }

    def compare(row: Mapping[str, Any]) -> tuple[dict[str, Any], Mapping[str, Any], Array]:
        mine = own.get(key_of(row), {})
        means, sds = draws.get(key_of(row), np.empty((0, 2))).T / float(row["scale"])
        return judge(row["quantity"], row["value"], mine.get("value"), means), mine, sds

    records = []
    for row in paper.to_dict("records"):
        found, mine, sds = compare(row)
        found |= {"paper_sd": row["sd"], "ours_sd": mine.get("sd")}
        found["basis"] = _basis(row, found["verdict"])
        found["consistent_with"] = "+".join(
            name
            for name, quantity in VARIANTS.get(row["quantity"], {}).items()
            if compare(row | {"quantity": quantity})[0]["verdict"] in ("exact", "consistent")
        )
        records.append(row | found | (_sd_verdict(row, mine, sds) if pd.notna(row["sd"]) else {}))
    table = pd.DataFrame(records).reindex(columns=[*KEYS, *_COLUMNS])
    return table.astype(dict.fromkeys(["N", "b", "generation", "replications"], "Int64"))
