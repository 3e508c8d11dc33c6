"""Finding pairs of columns of which one is never below the other, as an end and its start."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.rules import Order, Rule
from svskde.numerics.types import Array

# Minus the log of the chance that independent columns would keep the order in every row.
_CLEAR = 20.0
# An order matters only if this many rows lie within this many S.D.s of its edge.
_EDGE_ROWS, _EDGE = 4, 0.25


def find_orders(
    rows: Array, codings: Sequence[Coding], numbers: list[int], rules: Sequence[Rule]
) -> tuple[Order, ...]:
    """Among the `numbers` that no rule makes, and that are no flags. Dates go only with dates."""
    made = {rule.target for rule in rules}
    columns = [j for j in numbers if j not in made and len(np.unique(rows[:, j])) > 2]
    lines = {j: clock.line if (clock := codings[j].clock) else ("", 0, 1) for j in columns}
    common = {j: start + step * rows[:, j] for j, (_, start, step) in lines.items()}
    found = []
    for high, low in permutations(columns, 2):
        (sort, start, step), (low_sort, low_start, low_step) = lines[high], lines[low]
        if sort == low_sort and _is_never_below(common[high], common[low]):
            line = low_step / step, (low_start - start) / step
            found.append(Order(high, (low,), *line, 1e-6 * bool(sort)))
    return tuple(found)


def _is_never_below(high: Array, low: Array) -> bool:
    if (high[:100] < low[:100]).any() or (high < low).any():
        return False
    is_known = ~np.isnan(high + low)
    high, low = high[is_known], low[is_known]
    # Independent columns would keep the order with this chance in each row.
    chances = np.searchsorted(np.sort(low), high, "right") / max(len(low), 1)
    is_clear = len(low) > 0 and -len(low) * np.log(chances.mean()) > _CLEAR
    return is_clear and np.sum(high - low < _EDGE * np.std(high - low)) >= _EDGE_ROWS
