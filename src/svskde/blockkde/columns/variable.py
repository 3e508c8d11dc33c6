"""How one column's values become what the blocks see, and come back."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Protocol

import numpy as np

from svskde.blockkde.columns.heaps import Heaps
from svskde.blockkde.columns.margin import STRAY
from svskde.numerics.types import OPEN, Array

CONTINUOUS, INTEGER, CATEGORY = KINDS = ("continuous", "integer", "category")
# A caller may also declare this kind. The model holds its values as integers.
DATE = "date"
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
    is applied. `limits` may be guesses, but the density is zero outside `bounds`. Values are
    multiples of `step`, unless that is 0, and each stands for the interval that rounds to it. A
    coarse value is scored over that interval, and a fine one at its middle. `stray` is the chance
    that is left for a value against a guess: a new level, or one that breaks a rule.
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
    stray: float = STRAY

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
            slack = 0 if self.kind == INTEGER else 2e-7
            reach = slack * np.abs(self.levels[nearest])
            reach = np.minimum(reach, self.step / 4) if self.is_measured else reach
            at_level = np.abs(values / 2 - self.levels[nearest] / 2) <= reach / 2
            states[at_level] = nearest[at_level]
        return np.where(np.isnan(values), UNKNOWN, states)

    def encode(self, values: Array, as_interval: bool = False) -> Cells:
        """`as_interval` makes even a fine integer an interval."""
        logs, is_outside = np.zeros(len(values)), self.forbids(values)
        if self.kind == INTEGER and self.is_measured:
            on_grid = np.where(np.isin(values, self.levels), values, self.on_grid(values))
            logs[np.abs(values - on_grid) > 0.5] = math.log(self.stray)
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
        return math.log(self.stray / 2) - 2 * np.log1p(half_beyond)

    def _latents(self, values: Array, as_interval: bool) -> tuple[Array, Array, Array]:
        points, logs = values, np.zeros(len(values))
        if self.heaps and not self.heaps.has_jumps:
            points, logs = self.heaps.smoothed(values), self.heaps.log_slopes(values)
        if self.transform:
            points, log_slopes = self.transform.point(points)
            logs = logs + log_slopes
        # An integer's score is a probability, and any other's is a density.
        log_unit = math.log(self.step) if self.kind == INTEGER else 0.0
        if not (self.is_coarse or (as_interval and self.kind == INTEGER)):
            return points, points, logs + log_unit
        recorded = self.rounded(values)
        low, high = self.latent_range(recorded, recorded)
        is_wide = high > low + np.maximum(_NARROWEST, _NARROWEST_SHARE * np.abs(points))
        logs = log_unit + np.where(is_wide, -math.log(self.step), logs)
        return np.where(is_wide, low, points), np.where(is_wide, high, points), logs

    def smooth_range(self, low: Array | float, high: Array | float) -> Array:
        """The ends of the smooth values that are recorded as `low` to `high`, inclusive."""
        ends = np.array([low, high], dtype=np.float64)
        if self.step:
            units = ends / self.step
            # A recorded value may have passed through 32 bits, or through arithmetic.
            slack = 0 if self.kind == INTEGER else np.minimum(2e-7 * np.abs(units), 0.01)
            first, last = np.ceil(units - slack)[0], np.floor(units + slack)[1]
            ends = np.array([first - 0.5, last + 0.5]) * self.step
            if self._shuns_zero:
                ends[np.abs(ends) < self.step] = 0.0
        elif self.heaps:
            ends[0] = np.nextafter(ends[0], -np.inf)
        return self.heaps.smoothed(ends) if self.heaps else ends

    def latent_range(self, low: Array | float, high: Array | float) -> Array:
        """The ends of the latent numbers that are recorded as `low` to `high`, inclusive."""
        ends = self.smooth_range(low, high)
        return self.transform.latent_of(ends) if self.transform else ends

    def decode(self, states: Array, latents: Array) -> Array:
        """Measured values get the heaps and the rounding of the data."""
        values, measured = np.append(self.levels, np.nan)[states], states == len(self.levels)
        found = self.transform.value_at(latents[measured]) if self.transform else latents[measured]
        values[measured] = self.rounded(self.heaps.heaped(found) if self.heaps else found)
        return values

    def rounded(self, values: Array) -> Array:
        """To the data's precision."""
        found = self.on_grid(values)
        return found + self.step * np.sign(values) * (found == 0) if self._shuns_zero else found

    @property
    def _shuns_zero(self) -> bool:
        """Whether the values press against zero but never reach it, so that none rounds to it."""
        return self.kind != INTEGER and self.transform is not None and 0 in self.limits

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
        """Whether each value is at a level, or else measured and within the limits."""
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

    @cached_property
    def support(self) -> Array:
        """The limits as smooth values, and for an integer widened to whole cells."""
        if self.kind == INTEGER:
            return self.smooth_range(*self.recorded_limits)
        ends = np.clip(self.limits, *self.bounds)
        return self.heaps.smoothed(ends) if self.heaps and not self.heaps.has_jumps else ends

    @cached_property
    def are_limits_firm(self) -> Array:
        """For each limit, whether all the density lies inside it."""
        ends = self.transform.latent_of(self.support) if self.transform else self.support
        return np.isinf(ends) & np.isfinite(self.limits)

    def forbids(self, values: Array) -> Array:
        return (values < self.bounds[0]) | (values > self.bounds[1])
