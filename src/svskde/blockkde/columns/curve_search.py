"""Finding the columns that are smooth functions of another."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from svskde.blockkde.columns.curves import Curve, along, powered
from svskde.blockkde.columns.rules import EXACT, ROUNDED, regression
from svskde.blockkde.columns.variable import Variable
from svskde.numerics.types import Array

# Powers and shifts: a change of unit, log x, log(1 + x), and then powers and roots.
_FORMULAS = ((1, 0), (0, 0), (0, 1), (2, 0), (0.5, 0), (-1, 0), (3, 0))
_FEWEST_VALUES, _FEWEST_KNOTS, _MOST_KNOTS = 9, 20, 1000
# Along its source, a function's rank goes once through its range, or for a parabola twice.
_SCREENED_ROWS, _MOST_TRAVEL, _MOST_SOURCES = 100, 2.6, 8
# A table is smooth if its other knots place a typical knot to within this share of their spacing.
_SMOOTH = 0.05


@np.errstate(all="ignore")
def find_curves(
    rows: Array, variables: Sequence[Variable], numbers: list[int], formulas_only: bool
) -> list[Curve]:
    """No column is derived twice, or is both derived and a source."""
    found = []
    for source, target in _candidates(rows, [j for j in numbers if variables[j].is_measured]):
        pair = _Pair(rows, source, target, variables)
        if len(np.unique(pair.x)) >= _FEWEST_VALUES and np.ptp(pair.y):
            formula = pair.formula()
            if curve := formula or (not formulas_only and pair.table()):
                found.append((not formula, pair, curve))
    formulas = Counter(curve.sources for is_table, _, curve in found if not is_table)

    def rank(is_table: bool, pair: _Pair, curve: Curve) -> tuple[float, ...]:
        # Draws keep the source's rounding. So it is the coarser column, unless that loses digits.
        step = variables[curve.sources[0]].step / np.ptp(pair.x)
        is_blurred = (np.abs(curve.at(pair.x) - pair.y) > pair.rounding).any()
        is_blurred |= len(np.unique(np.c_[pair.x, pair.y], axis=0)) > len(np.unique(pair.x))
        return is_blurred, is_table, -formulas[curve.sources], step if is_blurred else -step

    kept: list[Curve] = []
    for *_, curve in sorted(found, key=lambda own: (rank(*own), own[2].sources)):
        targets, sources = {own.target for own in kept}, {own.sources[0] for own in kept}
        if curve.target not in targets | sources and curve.sources[0] not in targets:
            kept.append(curve)
    return kept


def _candidates(rows: Array, columns: list[int]) -> Iterator[tuple[int, int]]:
    """Sources and targets that pass a quick look, which few pairs do."""
    ranks = pd.DataFrame(rows[:: -(-len(rows) // (10 * _MOST_KNOTS)), columns]).rank().to_numpy()
    travel = np.full((len(columns),) * 2, np.inf)
    for k, own in enumerate(ranks.T):
        order = np.argsort(own, kind="stable")[: np.isfinite(own).sum()]
        if len(order):
            path = pd.DataFrame(ranks[order[:: -(-len(order) // _SCREENED_ROWS)]]).ffill()
            travel[k] = path.diff().abs().sum() / (path.max() - path.min())
    np.fill_diagonal(travel, np.inf)
    for k, own in enumerate(travel.T):
        nearest = np.argsort(own, kind="stable")[:_MOST_SOURCES]
        yield from ((columns[m], columns[k]) for m in nearest if own[m] < _MOST_TRAVEL)


class _Pair:
    """A source `x` and a target `y`, in the rows that hold both."""

    def __init__(
        self, rows: Array, source: int, target: int, variables: Sequence[Variable]
    ) -> None:
        self.x, self.y = rows[~np.isnan(rows[:, [source, target]]).any(axis=1)][
            :, [source, target]
        ].T
        self._columns, self._variables = (target, (source,)), (variables[source], variables[target])
        self._reach = np.array([np.nanmin(rows[:, source]), np.nanmax(rows[:, source])])

    @property
    def rounding(self) -> Array:
        """How far each y may lie from the true function by its own rounding, or by arithmetic."""
        return 0.6 * self._variables[1].step + EXACT * (self._spread + np.abs(self.y))

    @property
    def _spread(self) -> float:
        """Of most y, so that a few huge values do not make all other misses look small."""
        low, high = np.quantile(self.y, [0.1, 0.9])
        return float(min(self.y.std(), high - low) or self.y.std())

    def _checked(self, power: float, shift: float, keys: Array, values: Array) -> Curve | None:
        """The curve, if rounding explains all its misses, and those are mostly small."""
        curve = Curve(*self._columns, power, shift, keys, values, self._reach, 0.0)
        expected, step = curve.at(self.x), self._variables[0].step
        moves = [np.abs(curve.at(self.x + side * 0.6 * step) - expected) for side in (-1, 1)]
        misses = np.abs(self.y - expected)
        is_small = np.quantile(misses, 0.9) < 3 * ROUNDED * self._spread
        if not (is_small and (misses <= self.rounding + np.fmax(*moves)).all()):
            return None
        slack = max(1.5 * misses.max(), 0.6 * self._variables[1].step, 1e-9 * self._spread)
        return replace(curve, slack=float(slack))

    def formula(self) -> Curve | None:
        for power, shift in (*_FORMULAS, (2, self._vertex())):
            straight = powered(self.x + shift, power)
            if (
                not abs(np.corrcoef(straight / np.abs(straight).max(), self.y / self._spread)[0, 1])
                > 0.999
            ):
                continue
            line = regression(np.column_stack([self.y, straight]), 0, (1,))[0]
            keys = np.array([0, 2 ** np.ceil(np.log2(np.abs(straight).max()))])
            if curve := self._checked(power, shift, keys, line.intercept + line.slopes * keys):
                return self._through_data(curve, straight)
        return None

    def _vertex(self) -> float:
        """The shift that centres the best parabola, as in (age − 40)²."""
        roots = np.polynomial.Polynomial.fit(self.x, self.y, 2).deriv().roots()
        return -float(f"{roots[0]:.10g}") if len(roots) else 0.0

    def _through_data(self, curve: Curve, straight: Array) -> Curve:
        """If recurring values have lost digits, as in 32 bits, draws repeat them as they are."""
        keys, values = np.unique(np.column_stack([straight, self.y]), axis=0).T.copy()
        is_inexact = not self._variables[1].step and (curve.at(self.x) != self.y).any()
        is_wanted = is_inexact and len(keys) <= min(_MOST_KNOTS, 0.9 * len(self.x))
        if is_wanted and _is_monotone(keys, values) and curve.slack < self.rounding.max():
            return replace(curve, keys=keys, values=values)
        return curve

    def table(self) -> Curve | None:
        """Any other smooth function that rises or falls throughout, such as a logit."""
        knots = pd.DataFrame({"x": self.x, "y": self.y}).groupby("y", as_index=False).mean()
        keys, values = knots.groupby("x", as_index=False).mean()[["x", "y"]].to_numpy().T.copy()
        if len(keys) < _FEWEST_KNOTS or not _is_monotone(keys, values):
            return None
        errors = np.abs(along(keys[1::2], keys[::2], values[::2]) - values[1::2])
        is_smooth = np.median(errors) < _SMOOTH * np.median(np.abs(np.diff(values)))
        curve = self._checked(1, 0, keys, values) if is_smooth else None
        return curve and replace(curve, slack=max(curve.slack, 3 * float(errors.max())))


def _is_monotone(keys: Array, values: Array) -> bool:
    rises = np.sign(np.diff(values))
    return bool((np.diff(keys) > 0).all() and rises[0] and (rises == rises[0]).all())
