"""Relations between columns that hold in every row: sums, copies and look-ups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from svskde.columns.variable import Variable
from svskde.numerics.types import Array, Columns


@dataclass(frozen=True, eq=False)
class Linear:
    """target = intercept + slopes · sources, to within `slack`."""

    target: int
    sources: Columns
    slopes: Array
    intercept: float
    slack: float

    def predict(self, rows: Array) -> Array:
        """NaN where a source is not known."""
        return rows[:, self.sources] @ self.slopes + self.intercept

    def solved_for(self, place: int) -> "Linear":
        """The same rule, with the source at this place as its target."""
        slope, sources = self.slopes[place], list(self.sources)
        slopes = -self.slopes / slope
        target, sources[place], slopes[place] = sources[place], self.target, 1 / slope
        return Linear(target, tuple(sources), slopes, -self.intercept / slope, self.slack)


@dataclass(frozen=True, eq=False)
class Lookup:
    """Where the one source is `keys[k]`, the target is `values[k]`.

    If `is_stepped`, that also holds between two keys that have the same value.
    """

    target: int
    sources: Columns
    keys: Array
    values: Array
    is_stepped: bool
    slack = 0.0

    def predict(self, rows: Array) -> Array:
        """NaN where the rule says nothing."""
        source, last = rows[:, self.sources[0]], len(self.keys) - 1
        above = np.searchsorted(self.keys, source).clip(max=last)
        below = (np.searchsorted(self.keys, source, "right") - 1).clip(0)
        is_level = self.values[below] == self.values[above]
        applies = is_level & ~np.isnan(source) if self.is_stepped else self.keys[above] == source
        return np.where(applies, self.values[above], np.nan)


Rule = Linear | Lookup


def renumbered(rules: Sequence[Rule], keep: list[int]) -> tuple[Rule, ...]:
    """The rules among these columns, each column numbered by its place in `keep`."""
    return tuple(
        replace(rule, target=keep.index(rule.target), sources=tuple(map(keep.index, rule.sources)))
        for rule in rules
        if {rule.target, *rule.sources} <= set(keep)
    )


def _predicted(rule: Rule, rows: Array, variables: Sequence[Variable]) -> Array:
    """A sum gets its column's rounding, or the level that it misses by arithmetic alone."""
    values, variable = rule.predict(rows), variables[rule.target]
    if isinstance(rule, Lookup):
        return values
    if len(variable.levels):
        nearest = variable.levels[variable.nearest_level(values)]
        values = np.where(np.abs(values - nearest) <= rule.slack, nearest, values)
    return variable.on_grid(values)


def completed(rules: Sequence[Rule], rows: Array, variables: Sequence[Variable]) -> Array:
    """A copy, with every gap filled that the rules settle."""
    linear = [rule for rule in rules if isinstance(rule, Linear)]
    ways = [*rules, *(rule.solved_for(k) for rule in linear for k in range(len(rule.sources)))]
    rows, gaps = rows.copy(), -1
    while gaps != (gaps := np.isnan(rows).sum()):
        for rule in ways:
            is_gap = np.isnan(rows[:, rule.target])
            rows[is_gap, rule.target] = _predicted(rule, rows[is_gap], variables)
    return rows


def enforced(
    rules: Sequence[Rule], rows: Array, is_free: Array, variables: Sequence[Variable]
) -> Array:
    """Make full rows obey the rules, by changing only free cells. The rules are in order."""
    rows, is_free = rows.copy(), is_free.copy()
    for rule in rules:
        ways: list[Rule] = [rule]
        if isinstance(rule, Linear):
            ways += [rule.solved_for(k) for k in reversed(range(len(rule.sources)))]
        is_open = np.ones(len(rows), bool)
        for way in ways:
            values = _predicted(way, rows, variables)
            changed = is_open & is_free[:, way.target] & ~np.isnan(values)
            rows[changed, way.target], is_free[changed, way.target] = values[changed], False
            is_open &= ~changed
    return rows


def misses(rule: Rule, rows: Array) -> Array:
    """How far each row is from obeying, beyond the slack. NaN where the rule does not apply."""
    expected = rule.predict(rows)
    # The last term is for a value that has passed through 32 bits.
    slack = rule.slack + 2e-7 * np.abs(expected) * (expected != np.round(expected))
    return np.maximum(np.abs(rows[:, rule.target] - expected) - slack, 0)
