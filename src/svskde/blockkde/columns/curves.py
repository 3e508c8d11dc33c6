"""A column that is a smooth function of one other, such as its logarithm, square or other unit.

Such a column is derived. The blocks model its source, and every answer about it follows from that.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svskde.blockkde.columns.margin import slopes_at
from svskde.blockkde.columns.variable import INTEGER, Variable
from svskde.numerics.types import Array, Columns

_LARGEST = 1e300


def powered(values: Array, power: float) -> Array:
    """The power 0 stands for the logarithm. The result is NaN where it is not a finite number."""
    with np.errstate(all="ignore"):
        found = values**power if power else np.log(values)
    return np.where(np.isfinite(found), found, np.nan)


def along(places: Array, knots: Array, heights: Array) -> Array:
    """A broken line that is exact at its knots, and goes straight on beyond them."""
    beyond = places - np.clip(places, knots[0], knots[-1])
    return np.interp(places, knots, heights) + beyond * slopes_at(knots, heights, places)


@dataclass(frozen=True, eq=False)
class Curve:
    """Where (source + shift) ** power is keys[k], the target is values[k], to within `slack`.

    The `values` rise or fall throughout, and a formula needs only two. `reach` holds the least
    and the greatest source in the data.
    """

    target: int
    sources: Columns
    power: float
    shift: float
    keys: Array
    values: Array
    reach: Array
    slack: float

    def at(self, sources: Array) -> Array:
        """NaN where the function has no value, as at the logarithm of zero."""
        return along(powered(sources + self.shift, self.power), self.keys, self.values)

    def predict(self, rows: Array) -> Array:
        return self.at(rows[:, self.sources[0]])

    @property
    def is_line(self) -> bool:
        """Whether the target is the source in another unit."""
        slopes = np.diff(self.values) / np.diff(self.keys)
        return self.power == 1 and bool(np.ptp(slopes) <= 1e-3 * abs(slopes[0]))

    @property
    def signs(self) -> Array:
        """The sides of a parabola on which the data lie. Any other curve has just one."""
        ends = self.reach + self.shift
        return np.unique(np.sign(ends[ends != 0])) if self.power == 2 else np.ones(1)

    def _inverse(self, targets: Array) -> Array:
        """On the positive side of a parabola. A value out of its range gives the vertex."""
        order = np.argsort(self.values)
        straight = along(targets, self.values[order], self.keys[order])
        with np.errstate(all="ignore"):
            if not self.power:
                return np.exp(straight).clip(max=_LARGEST)
            straight = straight if self.power % 2 == 1 else straight.clip(0)
            return np.sign(straight) * (np.abs(straight) ** (1 / self.power)).clip(max=_LARGEST)

    def is_open(self, rows: Array) -> Array:
        """Which rows have the target, but not its source."""
        return ~np.isnan(rows[:, self.target]) & np.isnan(rows[:, self.sources[0]])

    def options(self, rows: Array, variables: Sequence[Variable]) -> tuple[Array, Array]:
        """All the rows with the source of the first sign, then all with that of the second.

        Also gives the log of the factor that turns the source's score into the target's.
        """
        source, target = variables[self.sources[0]], variables[self.target]
        targets, options = rows[:, self.target], np.tile(rows, (len(self.signs), 1))
        exact = np.outer(self.signs, self._inverse(targets)) - self.shift
        found = source.on_grid(exact)
        is_level = np.zeros(found.shape, bool)
        if len(source.levels):
            nearest = source.levels[source.nearest_level(found)]
            is_level = np.isclose(self.at(nearest), targets, rtol=1e-6, atol=target.step / 2)
            is_level |= (found == nearest) | (not source.is_measured)
            found = np.where(is_level, nearest, found)
        options[:, self.sources[0]] = found.ravel()
        # A measurement has a density between the values that the source's rounding allows too.
        is_between = np.isclose(self.at(exact), targets) & ~is_level & (target.kind != INTEGER)
        options[is_between.ravel(), self.target] = self.at(found)[is_between]

        half = np.maximum(target.step / 2, 1e-7 * np.abs(targets) + 1e-12 * np.ptp(self.values))
        stretch = np.abs(self._inverse(targets + half) - self._inverse(targets - half)) / (2 * half)
        # An integer's score is a probability, and any other's is a density.
        units = [max(own.step, 1) if own.kind == INTEGER else 1 for own in (source, target)]
        least = 1.0 if source.kind == target.kind == INTEGER else 1 / _LARGEST
        logs = np.where(is_level, 0.0, np.log(np.maximum(stretch * units[1] / units[0], least)))
        # At the vertex, the two sides are one.
        logs[1:][found[1:] == found[0]] = -np.inf
        return options, logs.ravel()
