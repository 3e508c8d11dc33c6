"""Whether a verdict survives the other readings, and which choice turns it."""

from typing import Any

import pandas as pd

from svskde.audit.readings import ANY, CHOICES, Reading, under
from svskde.audit.rules.finding import listed

NAMES = {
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


def _other_verdicts(verdict: str, readings: pd.DataFrame) -> str:
    counts = readings.loc[readings["verdict"] != verdict, "verdict"].value_counts().sort_index()
    turning = [NAMES[choice] for choice in turning_choices(readings)] or [
        "several choices together"
    ]
    others = listed(f"{other} under {count}" for other, count in counts.items())
    return f"it is {others}. It turns on {listed(turning)}."


def stand(readings: pd.DataFrame, own: Reading) -> pd.Series:
    """Whether the printed tables allow each reading, or it fits them as well as our own does."""
    return ~readings["ruled_out"] | (readings["misfit"] <= under(readings, own)["misfit"].max())


def robustness(verdict: str, readings: pd.DataFrame, own: Reading) -> dict[str, Any]:
    """`readings` has one claim's verdict under each."""
    if (readings[CHOICES] == ANY).all(axis=None):
        return {"survives": True, "robustness": "No open choice bears on it."}
    stands = stand(readings, own)
    standing, survives = readings[stands], (readings["verdict"][stands] == verdict).all()
    verb = "stands" if len(standing) == 1 else "stand"
    text = f"It was tried under {len(readings)} readings, of which {len(standing)} {verb}. "
    if len(readings) > 1 and (readings["verdict"] == verdict).all():
        text += "The verdict survives all of them."
    elif len(standing) == 1:
        text += "That one is ours, so this says little."
    elif survives:
        text += "The verdict survives all that do."
    else:
        text += f"Among those, {_other_verdicts(verdict, standing)}"
    if survives and (readings["verdict"] != verdict).any():
        text += " Counting those that the printed tables rule out, "
        text += _other_verdicts(verdict, readings)
    turning = "+".join(turning_choices(standing))
    return {"survives": survives, "turned_by": turning, "robustness": text}
