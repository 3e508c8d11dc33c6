"""Whether a verdict survives the other readings, and which choice turns it."""

from typing import Any

import pandas as pd

from svskde.research.audit.readings import ANY, CHOICES, Reading, under

_NAMES = {
    "grid": "the grid",
    "mutation": "the mutation rule",
    "marginals": "the marginal rule",
    "data": "the data reading",
    "whitening": "the whitening",
}


def turning_choices(readings: pd.DataFrame) -> list[str]:
    """The choices that change the verdict between two readings that are otherwise alike."""
    return [
        choice
        for choice in CHOICES
        if (readings.groupby([c for c in CHOICES if c != choice])["verdict"].nunique() > 1).any()
    ]


def stand(readings: pd.DataFrame, own: Reading) -> pd.Series:
    """Whether the printed tables allow each reading, or it fits them as well as our own does."""
    return ~readings["ruled_out"] | (readings["misfit"] <= under(readings, own)["misfit"].max())


def robustness(verdict: str, readings: pd.DataFrame, own: Reading) -> dict[str, Any]:
    """`readings` has one claim's verdict under each. evidence.md puts the result into words."""
    standing = readings[stand(readings, own)]
    found = {
        "is_open": (readings[CHOICES] != ANY).any(axis=None),
        "tried": len(readings),
        "standing": len(standing),
        "survives": (standing["verdict"] == verdict).all(),
        "turned_by": "+".join(turning_choices(standing)),
    }
    for prefix, rows in (("", readings), ("standing_", standing)):
        counts = rows.loc[rows["verdict"] != verdict, "verdict"].value_counts().sort_index()
        names = [_NAMES[choice] for choice in turning_choices(rows)]
        found[f"{prefix}others"] = [f"{other} under {count}" for other, count in counts.items()]
        found[f"{prefix}turns"] = names or ["several choices together"]
    return found
