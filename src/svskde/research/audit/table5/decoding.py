"""Every set of runs whose τ print as given means and S.D.s.

A τ is whole numbers that add up to b. So a variable's mean over ten runs gives its total, its S.D.
all but gives its sum of squares, and few ways remain to deal the variables out to the runs.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pandas as pd

from svskde.numerics.types import Array
from svskde.research.audit.cells import PRINTED_RUNS, searched_cells

# The most pairs of a partial set and a variable's values that one step of the search may try.
_MOST_TRIED = 3 * 10**7


class Printed(NamedTuple):
    """One variable's mean and S.D. over the runs, and the worth of each one's last digit."""

    value: float
    sd: float
    value_unit: float
    sd_unit: float


def _print_as(values: Array, printed: Printed) -> Array:
    """For each row of the runs' values. Halfway between two printed numbers, either will do."""
    mean_fits = np.abs(values.mean(axis=1) - printed.value) <= 0.500001 * printed.value_unit
    sd_fits = np.abs(values.std(axis=1, ddof=1) - printed.sd) <= 0.500001 * printed.sd_unit
    return mean_fits & sd_fits


def _orders(values: Array) -> Array:
    """Every different order of these values."""
    kinds, left = np.unique(values, return_counts=True)
    orders, left = np.zeros((1, 0), np.int8), left[None]
    for _ in values:
        order, kind = np.nonzero(left)
        orders = np.column_stack([orders[order], kinds[kind]])
        left = left[order] - np.eye(len(kinds), dtype=int)[kind]
    return orders


def _extended(partial: Array, columns: Array, budget: int) -> Array:
    """The columns that can join these runs. Runs that are alike so far stay in falling order."""
    alike = np.flatnonzero((partial[1:] == partial[:-1]).all(axis=1))
    left, by_run = budget - partial.sum(axis=1, dtype=np.int8), columns.T
    fits = (by_run <= left[:, None]).all(axis=0)
    return columns[fits & (by_run[alike] >= by_run[alike + 1]).all(axis=0)]


def decode(variables: Sequence[Printed], runs: int, budget: int) -> Array | None:
    """τ by set, run and variable, or None if there are too many to list.

    Two sets that differ only in the order of their runs count as one.
    """
    unordered = np.array(list(combinations_with_replacement(range(budget + 1), runs)), np.int8)
    # Steady variables first, since they leave few choices. The last takes what is left of b.
    *order, last = np.argsort([each.sd for each in variables], kind="stable")
    sets = np.zeros((1, runs, 0), np.int8)
    for j in order:
        fitting = unordered[_print_as(unordered, variables[j])]
        columns = np.asfortranarray(np.concatenate([unordered[:0], *map(_orders, fitting)]))
        if len(sets) * len(columns) > _MOST_TRIED:
            return None
        joining = [_extended(partial, columns, budget) for partial in sets]
        earlier = sets.repeat([len(each) for each in joining], axis=0)
        sets = np.dstack([earlier, np.concatenate([columns[:0], *joining])])
    sets = np.dstack([sets, budget - sets.sum(axis=2, dtype=np.int8)])
    return sets[_print_as(sets[:, :, -1], variables[last])][:, :, np.argsort([*order, last])]


def decoded_sets(paper: pd.DataFrame) -> pd.DataFrame:
    """A row for each run of each set, in each generation of Table 5 whose sets can be listed."""
    cells = searched_cells(paper[paper["table"] == 5])
    parts = []
    for generation, rows in cells[cells["quantity"].str.startswith("tau_")].groupby("generation"):
        variables = [Printed(*row) for row in rows[list(Printed._fields)].to_numpy()]
        sets = decode(variables, PRINTED_RUNS, int(rows["b"].iloc[0]))
        if sets is not None:
            keys = {"generation": generation, "set": np.arange(len(sets)).repeat(PRINTED_RUNS) + 1}
            taus = pd.DataFrame(sets.reshape(-1, len(rows)), columns=rows["quantity"].tolist())
            parts.append(pd.DataFrame(keys).join(taus))
    return pd.concat(parts, ignore_index=True)
