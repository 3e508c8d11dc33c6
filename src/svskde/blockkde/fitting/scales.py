"""Standardised rows, split into folds and warped to each scale. All blocks share the result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svskde.blockkde.columns.rules import Lookup, Rule, misses
from svskde.blockkde.columns.training import Training
from svskde.blockkde.columns.variable import Variable
from svskde.blockkde.fitting.em import Rows
from svskde.blockkde.fitting.folds import Folds
from svskde.blockkde.fitting.warps import rank_warps
from svskde.numerics.power_warp import power_warp
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array, Columns
from svskde.numerics.warp import IDENTITY, Warp, warp_rows
from svskde.svs.whitening import fit_map

_MOST_TEST_ROWS = 5_000
# Levels and gaps make EM several times dearer. With them, a table this large gets only two folds.
_HUGE_ROWS, _HUGE_FOLDS = 150_000, 2
_MOST_WARP_ROWS = 40_000
_FEWEST_WARP_ROWS = 8
_WINDOWS = (0.3, 0.1, 0.04, 0.015, 0.006, 0.002, 0.0007)
_WINDOW_ROWS = 4
# A column is a comb if a narrower window than the first few gains this much in mean log density.
_WIDE_WINDOWS, _COMB_GAIN = 3, 0.2


@dataclass(frozen=True, eq=False)
class Fold:
    """One fold of one block, on one scale. `train` holds the rows at `positions`, warped.

    For each tabled column, `tabled_values` has those rows' values as they were recorded, and
    `spiked_axes` has the axis of its measurements, or -1.
    """

    number: int
    warps: tuple[Warp, ...]
    positions: Array
    train: Rows
    test: Rows
    log_jacobian: Array
    tabled_values: Array
    spiked_axes: Columns


class FoldedTable:
    """`latents` are the `smooth` values, standardised. They are NaN where a cell is not measured.

    A column has `sizes` states, and `states` are -1 at gaps.
    """

    def __init__(
        self,
        training: Training,
        variables: Sequence[Variable],
        smooth: Array,
        rules: Sequence[Rule],
        folds: Folds,
    ) -> None:
        mass, columns = training.mass, zip(variables, training.rows.T, strict=True)
        self.offset, self.scale = _standardisers(smooth, mass)
        self.latents, self.mass, self.folds = (smooth - self.offset) / self.scale, mass, folds
        self.states = np.column_stack([variable.states_of(own) for variable, own in columns])
        self.sizes = np.array([variable.state_count for variable in variables], np.int64)
        self._recorded = training.rows
        self._is_measured = [variable.is_measured for variable in variables]
        self._is_settled = _settled(training.rows, rules, variables)
        is_dear = self.sizes.max() > 1 or (self.states < 0).mean() > 0.001
        self.is_huge = bool(is_dear and len(mass) >= _HUGE_ROWS)
        count = _HUGE_FOLDS if self.is_huge else len(folds.parts)
        self._tests = folds.tests(_MOST_TEST_ROWS // count)[:count]
        tested = mass[np.concatenate(self._tests)]
        self.test_mass, self.test_count = tested / tested.sum(), folds.worth_of(tested)
        threads = training.threads if len(mass) > 5000 else 1
        self._warps = thread_map(self._warps_of, self.latents.T, threads)

    def measured(self, columns: Columns) -> Columns:
        return tuple(j for j in columns if self._is_measured[j])

    def tabled(self, columns: Columns) -> Columns:
        return tuple(j for j in columns if self.sizes[j] > 1)

    def can_warp(self, columns: Columns) -> bool:
        return any(self._warps[j] for j in columns)

    def total(self, held_out: Array) -> float:
        """The total log likelihood of the test rows."""
        return float(self.test_count * (self.test_mass @ held_out))

    def rows(self, columns: Columns) -> Rows:
        """All of them, not warped."""
        return self._rows(columns, np.arange(len(self.mass)), (), self.folds.worth)[0]

    def test_rows(self, columns: Columns) -> Rows:
        """Those of all folds, not warped."""
        return self._rows(columns, np.concatenate(self._tests), ())[0]

    def on_scale(self, columns: Columns, scale: str, most: int | None) -> list[Fold]:
        """With up to `most` training rows in each fold."""
        folds, measured = [], self.measured(columns) if scale != "plain" else ()
        axes, tabled = self.measured(columns), list(self.tabled(columns))
        spiked = tuple(axes.index(j) if j in axes else -1 for j in tabled)
        for k, (train, test) in enumerate(zip(self.folds.trains(most), self._tests, strict=False)):
            warps = tuple(
                self._warps[j][scale][k] if self._warps[j] else IDENTITY for j in measured
            )
            worth = self.folds.worth_of(self.mass[train], 1 - 1 / len(self.folds.parts))
            rows = self._rows(columns, train, warps, worth)[0]
            tested, values = (
                self._rows(columns, test, warps),
                self._recorded[train[:, None], tabled],
            )
            folds.append(Fold(k, warps, train, rows, *tested, values, spiked))
        return folds

    def _rows(
        self, columns: Columns, positions: Array, warps: tuple[Warp, ...], worth: float = 0.0
    ) -> tuple[Rows, Array]:
        """With each one's log Jacobian. Rows of no `worth` are test rows."""
        measured, tabled = list(self.measured(columns)), list(self.tabled(columns))
        latents, states = (
            self.latents[positions[:, None], measured],
            self.states[positions[:, None], tabled],
        )
        # No rule settles a column that stands alone.
        if not worth and len(columns) > 1:
            is_settled = self._is_settled[positions]
            latents[is_settled[:, measured]], states[is_settled[:, tabled]] = np.nan, -1
        sizes = self.sizes[tabled]
        places = np.where(states < 0, -1, states + np.cumsum(sizes) - sizes)
        warped, log_jacobian = warp_rows(latents, warps)
        mass = self.mass[positions] / self.mass[positions].sum()
        return Rows(np.ascontiguousarray(warped), places, sizes, mass, worth), log_jacobian

    def _warps_of(self, column: Array) -> dict[str, list[Warp]]:
        """For each warped scale, this column's warp in each fold. Too few rows get none."""
        is_known = ~np.isnan(column)
        worth = self.folds.worth * (1 - self.mass[~is_known].sum())
        trains = [own[is_known[own]] for own in self.folds.trains(_MOST_WARP_ROWS)]
        if worth < _FEWEST_WARP_ROWS or min(map(len, trains)) < _FEWEST_WARP_ROWS / 4:
            return {}

        def weighted(positions: Array) -> tuple[Array, Array]:
            return column[positions], self.mass[positions] / self.mass[positions].sum()

        # Two shape parameters cannot overfit much, so all folds share one power warp.
        power = power_warp(*weighted(is_known), worth)
        # A window of only a few rows would trace the heaps that rounding leaves.
        windows = tuple(window for window in _WINDOWS if window * worth >= _WINDOW_ROWS)
        if not windows:
            return dict.fromkeys(("power", "rank"), [power] * len(trains))
        options, held_out = [], []
        for train, test in zip(trains, self._tests, strict=False):
            options.append(rank_warps(*weighted(train), power, windows))
            few = weighted(train[:: -(-len(train) // 5000)])
            held_out.append([_marginal_logs(warp, *few, column[test]) for warp in options[-1]])
        fits = np.nan_to_num(np.hstack(held_out)) @ self.test_mass
        rank = [option[int(np.argmax(fits))] for option in options]
        # A whole block's clusters cannot follow one column's comb, so both scales smooth it.
        is_comb = fits.max() > fits[:_WIDE_WINDOWS].max() + _COMB_GAIN
        return {"power": rank if is_comb else [power] * len(options), "rank": rank}


def _standardisers(smooth: Array, mass: Array) -> tuple[Array, Array]:
    offset, scale = np.zeros(smooth.shape[1]), np.ones(smooth.shape[1])
    for j, is_known in enumerate(~np.isnan(smooth.T)):
        if is_known.any():
            shares = mass[is_known] / mass[is_known].sum()
            own = fit_map(smooth[is_known, j, None], "standardize", shares)
            offset[j], scale[j] = own.offset[0], own.scale[0]
    return offset, scale


def _settled(rows: Array, rules: Sequence[Rule], variables: Sequence[Variable]) -> Array:
    """A score leaves out the cells that a rule settles, so the test rows must too.

    But a look-up says nothing of a new measurement's label, so the block must learn that link too.
    """
    is_settled = np.zeros(rows.shape, bool)
    for rule in rules:
        is_label = variables[rule.sources[0]].is_measured and not variables[rule.target].is_measured
        if not (isinstance(rule, Lookup) and is_label and not rule.is_stepped):
            is_settled[:, rule.target] = ~np.isnan(misses(rule, rows))
    return is_settled


def _marginal_logs(warp: Warp, train: Array, mass: Array, test: Array) -> Array:
    """Log densities of `test`, under the normal that fits the warped training values."""
    fitted, (warped, log_slopes) = warp.forward(train)[0], warp.forward(test)
    mean = mass @ fitted
    deviation = np.sqrt(mass @ (fitted - mean) ** 2) + 1e-12
    # The cap stands in for the guards, so that one stray value cannot pick the window.
    squares = np.minimum(((warped - mean) / deviation) ** 2, 30.0)
    return log_slopes - np.log(deviation) - squares / 2
