"""Relations between columns that hold in every row: sums, look-ups, curves and orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from svskde.blockkde.columns.curves import Curve
from svskde.blockkde.columns.variable import Variable
from svskde.numerics.types import Array, Columns

# The most that a formula may miss by, as a share of its S.D.: by arithmetic, and by rounding.
EXACT, ROUNDED = 1e-5, 1e-2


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

    def neighbours(self, rows: Array) -> Array:
        """The places of the keys below and above each row's source. At a key, both are its own."""
        source = rows[:, self.sources[0]]
        # A decimal may have passed through 32 bits, or through arithmetic.
        slack = 2e-7 * np.abs(self.keys) * (self.keys % 1 != 0)
        slack = np.minimum(slack, np.diff(self.keys).min() / 4)
        below = np.searchsorted(self.keys - slack, source, "right") - 1
        return np.array([below, np.searchsorted(self.keys + slack, source)])

    def predict(self, rows: Array) -> Array:
        """NaN where the rule says nothing."""
        places = self.neighbours(rows)
        below, above = self.values.take(places, mode="clip")
        applies = below == above if self.is_stepped else places[0] == places[1]
        return np.where(applies & ~np.isnan(rows[:, self.sources[0]]), above, np.nan)


@dataclass(frozen=True, eq=False)
class Order:
    """target ≥ intercept + slope · source. The line is the identity, except between two clocks."""

    target: int
    sources: Columns
    slope: float
    intercept: float
    slack: float

    def predict(self, rows: Array) -> Array:
        """The least value, where the target lies below it. Elsewhere the rule says nothing."""
        least = self.intercept + self.slope * rows[:, self.sources[0]]
        return np.where(rows[:, self.target] < least, least, np.nan)


Rule = Linear | Lookup | Curve | Order


def regression(rows: Array, target: int, sources: tuple[int, ...]) -> tuple[Linear, float]:
    """Least squares, with the largest miss as the slack. Also returns the target's S.D."""
    known, values = rows[:, sources], rows[:, target]
    centred, deviation = known - known.mean(axis=0), float(values.std())
    scales = np.abs(centred).max(axis=0)
    slopes = np.linalg.lstsq(centred / scales, values - values.mean())[0] / scales
    found = []
    # Short coefficients are likelier to be the true ones, so they win unless they miss by more.
    for digits in (2, 4, 8, 17):
        short = np.array([float(f"{slope:.{digits}g}") for slope in slopes])
        residuals = values - known @ short
        middle = float(residuals.max() + residuals.min()) / 2
        for intercept in (0.0, float(f"{middle:.{digits}g}"), middle):
            miss = float(np.abs(residuals - intercept).max())
            found.append(Linear(target, sources, short, intercept, miss))
    least = max(min(rule.slack for rule in found) * 1.1, 1e-12 * deviation)
    return next(rule for rule in found if rule.slack <= least), deviation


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
        reach = np.minimum(
            rule.slack, EXACT * np.abs(nearest) if isinstance(rule, Curve) else np.inf
        )
        values = np.where(np.abs(values - nearest) <= reach, nearest, values)
    return variable.on_grid(values)


def completed(rules: Sequence[Rule], rows: Array, variables: Sequence[Variable]) -> Array:
    """A copy, with every gap filled that the rules settle."""
    linear = [rule for rule in rules if isinstance(rule, Linear)]
    ways = [*rules, *(rule.solved_for(k) for rule in linear for k in range(len(rule.sources)))]
    invertible = [rule for rule in rules if isinstance(rule, Curve) and len(rule.signs) == 1]
    rows, gaps = rows.copy(), -1
    while gaps != (gaps := np.isnan(rows).sum()):
        for curve in invertible:
            is_open, source = curve.is_open(rows), curve.sources[0]
            rows[is_open, source] = curve.options(rows[is_open], variables)[0][:, source]
        for rule in ways:
            is_gap = np.isnan(rows[:, rule.target])
            rows[is_gap, rule.target] = _predicted(rule, rows[is_gap], variables)
    return rows


def enforced(
    rules: Sequence[Rule], rows: Array, is_free: Array, variables: Sequence[Variable]
) -> Array:
    """Make full rows obey the rules, by changing only free cells. The rules are in order.

    An `Order` is left to a new draw, or rows would pile up on its edge.
    """
    rows, is_free = rows.copy(), is_free.copy()
    for rule in (own for own in rules if not isinstance(own, Order)):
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
