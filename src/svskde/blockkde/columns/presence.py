"""Gaps that mean "not applicable": a column that only some groups of rows have."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import hypergeom

from svskde.blockkde.columns.variable import Variable
from svskde.numerics.types import Array

# Among all the groups that are tried, one lacks a column by chance less often than this.
_FALSE_ALARM = 0.001


@dataclass(frozen=True, eq=False)
class Presence:
    """A row that has a value in `column` has one of `levels` in the column `group`."""

    column: int
    group: int
    levels: Array

    def is_open(self, rows: Array) -> Array:
        """Which rows have the value, but not the group."""
        return ~np.isnan(rows[:, self.column]) & np.isnan(rows[:, self.group])

    def is_broken(self, rows: Array) -> Array:
        has_both = ~np.isnan(rows[:, [self.column, self.group]]).any(axis=1)
        return has_both & ~np.isin(rows[:, self.group], self.levels)

    def options(self, rows: Array, _variables: Sequence[Variable]) -> tuple[Array, Array]:
        """All the rows with the first level, then all with the second, and no factor for any."""
        options = np.tile(rows, (len(self.levels), 1))
        options[:, self.group] = self.levels.repeat(len(rows))
        return options, np.zeros(len(options))


def find_presences(rows: Array, variables: Sequence[Variable]) -> tuple[Presence, ...]:
    """For each column with gaps, the grouping that explains most, if any clearly does."""
    is_known = ~np.isnan(rows)
    gappy = np.flatnonzero(~is_known.all(axis=0))
    groups = [j for j, own in enumerate(variables) if not (own.is_measured or own.is_constant)]
    tries = len(gappy) * sum(len(variables[j].levels) for j in groups)
    best: dict[int, tuple[float, Presence]] = {}
    for group in groups if tries else ():
        levels, states = variables[group].levels, variables[group].states_of(rows[:, group])
        sizes = np.bincount(states[states >= 0], minlength=len(levels))
        for column in gappy.tolist():
            present = np.bincount(states[is_known[:, column] & (states >= 0)], None, len(levels))
            # Minus the log of the chance that a group would lack it, were the gaps at random.
            surprises = -hypergeom.logpmf(0, max(sizes.sum(), 1), present.sum(), sizes)
            is_lacking = (present == 0) & (surprises > math.log(tries / _FALSE_ALARM))
            if (gain := surprises[is_lacking].sum()) > best.get(column, (0.0,))[0]:
                best[column] = gain, Presence(column, group, levels[~is_lacking])
    return tuple(presence for _, presence in best.values())
