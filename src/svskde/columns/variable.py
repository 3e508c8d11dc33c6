"""How one column's values become what the mixtures see, and come back."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import numpy as np

from svskde.columns.margin import STRAY, Margin
from svskde.columns.squeeze import Squeeze
from svskde.numerics.types import OPEN, Array

CONTINUOUS, INTEGER, CATEGORY = KINDS = ("continuous", "integer", "category")
UNKNOWN = -1
# A narrower interval of latent numbers has lost its digits, and is scored as a point.
_NARROWEST = 1e-7


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell's state, and the ends of its latent number, which are equal for a point.

    What is not known is UNKNOWN or NaN. `logs` is what the coding adds to a log density.
    """

    states: Array
    low: Array
    high: Array
    logs: Array

    def __getitem__(self, index: Array) -> "Cells":
        return Cells(self.states[index], self.low[index], self.high[index], self.logs[index])

    @classmethod
    def beside(cls, columns: list["Cells"]) -> "Cells":
        parts = ((c.states, c.low, c.high, c.logs) for c in columns)
        return cls(*map(np.column_stack, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Variable:
    """A column is in one of several states: at one of its `levels`, or else measured.

    Labels and ratings have only levels, and a spike is a level of a measured column. With no
    `margin`, a measured value is its own latent number. Draws stay within `limits`, and the
    density is zero outside `bounds`. Values are multiples of `step`, unless that is 0. `heaps`
    are the edges and levels of a CDF with jumps at a continuous column's recurring values.
    """

    kind: str = CONTINUOUS
    levels: Array = field(default_factory=lambda: np.empty(0))
    is_measured: bool = True
    margin: Margin | Squeeze | None = None
    limits: tuple[float, float] = OPEN
    bounds: tuple[float, float] = OPEN
    step: float = 0.0
    heaps: tuple[Array, Array] | None = None

    @property
    def state_count(self) -> int:
        """The measured state is the last."""
        return len(self.levels) + self.is_measured

    @property
    def is_constant(self) -> bool:
        return len(self.levels) == 1 and not self.is_measured

    @property
    def is_varied(self) -> bool:
        return not self.is_constant

    @property
    def is_own_latent(self) -> bool:
        return self.kind == CONTINUOUS and self.margin is None and not len(self.levels)

    @property
    def is_own_latent_if_rounded(self) -> bool:
        return (
            self.kind == INTEGER and self.step == 1 and self.margin is None and not len(self.levels)
        )

    def nearest_level(self, values: Array) -> Array:
        return np.searchsorted(self.levels[:-1] / 2 + self.levels[1:] / 2, values)

    def states_of(self, values: Array) -> Array:
        """UNKNOWN for a gap, and for a value that is at no level of an unmeasured column."""
        states = np.full(len(values), len(self.levels) if self.is_measured else UNKNOWN)
        if len(self.levels):
            nearest = self.nearest_level(values)
            # A level may have passed through 32 bits, or through arithmetic.
            slack = 0 if self.is_measured or self.kind == INTEGER else 2e-7
            at_level = np.isclose(values, self.levels[nearest], rtol=slack, atol=0)
            states[at_level] = nearest[at_level]
        return np.where(np.isnan(values), UNKNOWN, states)

    def encode(self, values: Array, intervals: bool = True) -> Cells:
        """An integer is an interval, or else its middle times its width."""
        logs = np.zeros(len(values))
        is_outside = self.forbids(values)
        if self.kind == CONTINUOUS and not len(self.levels):
            points, logs = self.margin.point(values) if self.margin else (values, logs)
            states, logs = (
                np.where(np.isnan(values), UNKNOWN, 0),
                np.where(np.isnan(values), 0, logs),
            )
            return Cells(states, points, points, np.where(is_outside, -np.inf, logs))
        if self.kind == INTEGER and self.is_measured:
            on_grid = np.where(np.isin(values, self.levels), values, self.on_grid(values))
            logs[np.abs(values - on_grid) > 0.5] = math.log(STRAY)
            values = on_grid
        states = self.states_of(values)
        is_stray = (states == UNKNOWN) & ~np.isnan(values)
        logs[is_stray] = self._stray_logs(values[is_stray])
        low, high = np.full((2, len(values)), np.nan)
        measured = states == len(self.levels)
        low[measured], high[measured], slopes = self._latents(values[measured], intervals)
        logs[measured] += slopes
        logs[is_outside] = -np.inf
        return Cells(states, low, high, logs)

    def _stray_logs(self, values: Array) -> Array:
        if not len(values):
            return values
        first, last = self.levels[0], self.levels[-1]
        half_beyond = np.maximum(first / 2 - values / 2, values / 2 - last / 2).clip(0)
        return math.log(STRAY / 2) - 2 * np.log1p(half_beyond)

    def _latents(self, values: Array, intervals: bool) -> tuple[Array, Array, Array]:
        points, logs = self.margin.point(values) if self.margin else (values, np.zeros(len(values)))
        if self.kind != INTEGER or not self.is_measured:
            return points, points, logs
        logs = logs + math.log(self.step)
        if not intervals:
            return points, points, logs
        low, high = self.latent_of(values - self.step / 2), self.latent_of(values + self.step / 2)
        is_wide = high > low + _NARROWEST
        return np.where(is_wide, low, points), np.where(is_wide, high, points), logs * ~is_wide

    def spread(self, values: Array, generator: np.random.Generator) -> Cells:
        """For fitting: each value as a point, drawn from the stretch that rounds or heaps to it."""
        states, latents = self.states_of(values), np.full(len(values), np.nan)
        measured = states == len(self.levels)
        if isinstance(self.margin, Margin):
            values = values[measured]
            low, high = (self.margin.cdf(values + side * self.step / 2) for side in (-1, 1))
            if self.heaps:
                edges, levels = self.heaps
                sides = np.searchsorted(edges, values), np.searchsorted(edges, values, "right") - 1
                low, high = levels[sides[0]], levels[sides[1]]
            levels = low + generator.random(len(values)) * (high - low)
            # A value on an end would be infinitely far out.
            least = 0.1 / len(values)
            latents[measured] = self.margin.latent_at(np.clip(levels, least, 1 - least))
        return Cells(states, latents, latents, np.zeros(len(states)))

    def latent_of(self, values: Array) -> Array:
        """The latent number below which the measured values are below these."""
        return self.margin.latent_of(values) if self.margin else values

    def latent_range(self, low: float, high: float) -> Array:
        """The latent numbers of the measured values from `low` to `high`, inclusive."""
        if self.kind == INTEGER:
            low = (np.ceil(low / self.step) - 0.5) * self.step
            high = (np.floor(high / self.step) + 0.5) * self.step
        return self.latent_of(np.array([low, high]))

    def decode(self, states: Array, latents: Array, as_recorded: bool = False) -> Array:
        """`as_recorded` also gives a continuous value the rounding and heaps of the data."""
        values = np.append(self.levels, np.nan)[states]
        measured = states == len(self.levels)
        latents = latents[measured]
        found = self.margin.value_at(latents) if self.margin else latents
        if self.kind == INTEGER:
            found = self.on_grid(found)
        elif as_recorded:
            found = self._recorded(found, latents)
        values[measured] = found
        return values

    def _recorded(self, values: Array, latents: Array) -> Array:
        if not (self.heaps and isinstance(self.margin, Margin)):
            return self.rounded(values)
        edges, levels = self.heaps
        values = np.interp(self.margin.level_at(latents), levels, edges)
        return np.where(
            np.isin(values, edges[1:][np.diff(edges) == 0]), values, self.rounded(values)
        )

    def rounded(self, values: Array) -> Array:
        """To the data's precision, but never onto a limit: a positive value stays positive."""
        found = self.on_grid(values)
        if self.kind != INTEGER:
            inwards = 1.0 * ((found <= self.limits[0]) & (found < values))
            inwards -= (found >= self.limits[1]) & (found > values)
            found = self.on_grid(found + inwards * self.step)
        return found

    @cached_property
    def _decimals(self) -> int:
        return max(0, -int(Decimal(repr(self.step)).normalize().as_tuple().exponent))

    def on_grid(self, values: Array) -> Array:
        """The nearest multiples of the step, if there is one."""
        if not self.step:
            return values
        with np.errstate(over="ignore", invalid="ignore"):
            found = np.round(np.round(values / self.step) * self.step, self._decimals) + 0.0
        return np.where(np.isfinite(found), found, values)

    def allows(self, values: Array) -> Array:
        """Whether the model could draw each value."""
        is_within = (self.limits[0] <= values) & (values <= self.limits[1])
        return is_within & (self.states_of(values) != UNKNOWN)

    def nearest_allowed(self, values: Array) -> Array:
        if not self.is_measured:
            return self.levels[self.nearest_level(values)]
        low, high = self.limits
        if self.kind == INTEGER:
            low, high = np.ceil(low / self.step) * self.step, np.floor(high / self.step) * self.step
        return np.where(np.isin(values, self.levels), values, np.clip(values, low, high))

    def forbids(self, values: Array) -> Array:
        return (values < self.bounds[0]) | (values > self.bounds[1])
