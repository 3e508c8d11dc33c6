"""Whether a number of the paper's tables moved, against the range of the default's repeats."""

from collections.abc import Mapping
from math import nan
from typing import Any

import pandas as pd

from svskde.research.audit.values import key_of, last_digit, usual_range

SAME, WITHIN, OUTSIDE, MOVED, NEW = "same", "within", "outside", "moved", "new"
Range = tuple[float, float]
NO_RANGE = nan, nan
# For each cell, in its table's units: the 95% ranges of its value and of its S.D.
Ranges = Mapping[tuple[Any, ...], tuple[Range, Range]]


def ranges(values: pd.DataFrame, across: pd.DataFrame) -> Ranges:
    """`values` has those of the printed cells, and `across` the repeats of every baseline."""
    found = {
        key_of(row): ((row["low"], row["high"]), (row["sd_low"], row["sd_high"]))
        for row in values.to_dict("records")
    }
    units = values[values["quantity"] == "ise"].groupby("design")["scale"].first().astype(float)
    baselines = across[(across["source"] == "ours") & across["b"].isna()]
    for (design, n, quantity), rows in baselines.groupby(["design", "N", "quantity"]):
        low, high = usual_range(rows["value"] / units[design])
        found[design, n, None, None, quantity] = (low, high), NO_RANGE
    return found


def movement(default: str, new: str, usual: Range) -> str:
    """Both are rounded as the table shows them. With no range, no chance enters the number.

    >>> [movement("0.50", new, (0.45, 0.55)) for new in ("0.50", "0.55", "0.58", "0.39")]
    ['same', 'within', 'outside', 'moved']
    """
    low, high = usual
    if not default:
        return NEW
    if new == default:
        return SAME
    if pd.isna(low) or abs(float(new) - float(default)) > high - low:
        return MOVED
    rounding = last_digit(new) / 2
    return WITHIN if low - rounding <= float(new) <= high + rounding else OUTSIDE
