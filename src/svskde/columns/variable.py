"""How one column's values become what the blocks see, and come back."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Protocol

import numpy as np

from svskde.columns.heaps import Heaps
from svskde.columns.margin import STRAY
from svskde.numerics.types import OPEN, Array

CONTINUOUS, INTEGER, CATEGORY = KINDS = ("continuous", "integer", "category")
UNKNOWN = -1
# A narrower interval of latent numbers has lost its digits, and is scored as a point.
_NARROWEST, _NARROWEST_SHARE = 1e-7, 1e-12


class Transform(Protocol):
    """An increasing map from a column's values to its latent numbers."""

    def latent_of(self, values: Array) -> Array:
        """Infinite at a limit."""

    def value_at(self, latents: Array) -> Array: ...

    def point(self, values: Array) -> tuple[Array, Array]:
        """Finite latent numbers, and the log of the map's slope."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell's state, and the ends of its latent number, which are equal for a point.

    What is not known is UNKNOWN or NaN. `logs` is what the coding adds to a log density.
    """

    states: Array
    low: Array
    high: Array
    logs: Array


@dataclass(frozen=True, eq=False)
class Variable:
    """A column is in one of several states: at one of its `levels`, or else measured.

    Labels and ratings have only levels, and a spike is a level of a measured column. A measured
    value becomes a latent number in two steps: its `heaps` are smoothed out, and then `transform`
    is applied. Draws stay within `limits`, and the density is zero outside `bounds`. Values are
    multiples of `step`, unless that is 0. A coarse integer is scored as the interval that rounds
    to it, and a fine one at its middle.
    """

    kind: str = CONTINUOUS
    levels: Array = field(default_factory=lambda: np.empty(0))
    is_measured: bool = True
    transform: Transform | None = None
    limits: tuple[float, float] = OPEN
    bounds: tuple[float, float] = OPEN
    step: float = 0.0
    heaps: Heaps | None = None
    is_coarse: bool = False

    @property
    def state_count(self) -> int:
        """The measured state is the last."""
        return len(self.levels) + self.is_measured

    @property
    def is_constant(self) -> bool:
        return len(self.levels) == 1 and not self.is_measured

    @property
    def is_own_latent(self) -> bool:
        """Whether a value needs no coding, except to be rounded if the column holds integers."""
        is_mapped = self.transform or self.heaps or len(self.levels) or self.bounds != OPEN
        return not (is_mapped or self.is_coarse) and (self.kind == CONTINUOUS or self.step == 1)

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

    def encode(self, values: Array, as_interval: bool = False) -> Cells:
        """`as_interval` makes even a fine integer an interval."""
        logs, is_outside = np.zeros(len(values)), self.forbids(values)
        if self.kind == INTEGER and self.is_measured:
            on_grid = np.where(np.isin(values, self.levels), values, self.on_grid(values))
            logs[np.abs(values - on_grid) > 0.5] = math.log(STRAY)
            values = on_grid
        states = self.states_of(values)
        is_stray = (states == UNKNOWN) & ~np.isnan(values)
        logs[is_stray] = self._stray_logs(values[is_stray])
        low, high = np.full((2, len(values)), np.nan)
        measured = states == len(self.levels)
        if self.is_measured:
            low[measured], high[measured], slopes = self._latents(values[measured], as_interval)
            logs[measured] += slopes
        logs[is_outside] = -np.inf
        return Cells(states, low, high, logs)

    def _stray_logs(self, values: Array) -> Array:
        if not len(values):
            return values
        first, last = self.levels[0], self.levels[-1]
        half_beyond = np.maximum(first / 2 - values / 2, values / 2 - last / 2).clip(0)
        return math.log(STRAY / 2) - 2 * np.log1p(half_beyond)

    def _latents(self, values: Array, as_interval: bool) -> tuple[Array, Array, Array]:
        points, logs = values, np.zeros(len(values))
        if self.heaps and not self.heaps.has_jumps:
            points, logs = self.heaps.smoothed(values), self.heaps.log_slopes(values)
        if self.transform:
            points, log_slopes = self.transform.point(points)
            logs = logs + log_slopes
        if self.kind != INTEGER:
            return points, points, logs
        logs = logs + math.log(self.step)
        if not (as_interval or self.is_coarse):
            return points, points, logs
        low, high = self.latent_of(values - self.step / 2), self.latent_of(values + self.step / 2)
        is_wide = high > low + np.maximum(_NARROWEST, _NARROWEST_SHARE * np.abs(points))
        return np.where(is_wide, low, points), np.where(is_wide, high, points), logs * ~is_wide

    def latent_of(self, values: Array) -> Array:
        """The latent number below which the measured values are below these."""
        if self.heaps and not self.heaps.has_jumps:
            values = self.heaps.smoothed(values)
        return self.transform.latent_of(values) if self.transform else values

    def latent_range(self, low: float, high: float) -> Array:
        """The latent numbers of the measured values from `low` to `high`, inclusive."""
        if self.kind == INTEGER:
            low = (np.ceil(low / self.step) - 0.5) * self.step
            high = (np.floor(high / self.step) + 0.5) * self.step
        return self.latent_of(np.array([low, high]))

    def decode(self, states: Array, latents: Array) -> Array:
        values, measured = np.append(self.levels, np.nan)[states], states == len(self.levels)
        found = self.transform.value_at(latents[measured]) if self.transform else latents[measured]
        if self.heaps and not self.heaps.has_jumps:
            found = self.heaps.heaped(found)
        values[measured] = self.on_grid(found) if self.kind == INTEGER else found
        return values

    def recorded(self, states: Array, latents: Array) -> Array:
        """Like `decode`, but a continuous value also gets the rounding and heaps of the data."""
        values = self.decode(states, latents)
        is_loose = states == len(self.levels)
        if self.heaps and self.heaps.has_jumps:
            values[is_loose] = self.heaps.heaped(values[is_loose])
            is_loose &= ~np.isin(values, self.heaps.jumps)
        values[is_loose] = self.rounded(values[is_loose])
        return values

    def rounded(self, values: Array) -> Array:
        """To the data's precision. A positive value stays positive, if zero is its limit."""
        found = self.on_grid(values)
        if self.kind != INTEGER:
            is_too_low = (found == 0) & (values > 0) & (self.limits[0] == 0)
            is_too_high = (found == 0) & (values < 0) & (self.limits[1] == 0)
            found = found + self.step * is_too_low - self.step * is_too_high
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
        return np.where(
            np.isin(values, self.levels), values, np.clip(values, *self.recorded_limits)
        )

    @cached_property
    def recorded_limits(self) -> tuple[float, float]:
        """The least and the greatest multiple of the step that lie within the limits."""
        nearest = self.on_grid(np.array(self.limits))
        inwards = self.step * np.array(
            [nearest[0] < self.limits[0], -1 * (nearest[1] > self.limits[1])]
        )
        low, high = self.on_grid(nearest + inwards).tolist()
        return low, high

    def forbids(self, values: Array) -> Array:
        return (values < self.bounds[0]) | (values > self.bounds[1])
