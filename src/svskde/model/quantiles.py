"""One column's distribution given each of many rows: its quantiles and its likeliest level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from svskde.columns.variable import Variable
from svskde.model.density import TableDensity
from svskde.model.factor import Batch, Part
from svskde.numerics.simd import compiled
from svskde.numerics.threads import serial_blas, thread_map
from svskde.numerics.types import Array

# The components that are dropped hold less than this in all.
_NEGLIGIBLE = 1e-9
# No quantile lies more than this many S.D.s outside every component.
_REACH = 9.0


@dataclass(frozen=True, eq=False)
class _Normals:
    """In one part, row i has the weighted normals from starts[i] to starts[i + 1]."""

    part: Part
    starts: Array
    weights: Array
    means: Array
    deviations: Array


@compiled
def _sums(rows: Array, points: Array, starts: Array, normals: tuple[Array, Array, Array]) -> Array:
    weights, means, deviations = normals
    sums = np.zeros(len(rows))
    for n in range(len(rows)):
        for k in range(starts[rows[n]], starts[rows[n] + 1]):
            score = (means[k] - points[n]) / deviations[k]
            if score < 8.5:
                sums[n] += weights[k] * (math.erfc(score / math.sqrt(2)) / 2 if score > -8.5 else 1)
    return sums


class Outlook:
    """A column's distribution given each row of a batch. `chances` are those of its states."""

    def __init__(self, batch: Batch, column: int, variable: Variable) -> None:
        factor, self._variable, count = batch.factor, variable, len(batch.rows)
        self._factor, self._normals = factor, []
        self._axis = factor.measured.index(column) if variable.is_measured else -1
        self.chances = np.zeros((count, variable.state_count))
        for belief in batch.beliefs:
            weights, mixture = batch.weights(belief), belief.part.mixture
            if column in factor.tabled:
                tables = mixture.tables[mixture.shape_of, factor.places_of(column)]
                self.chances += weights @ tables
                weights = weights * tables[:, -1]
            else:
                self.chances[:, 0] += weights.sum(axis=1)
            if variable.is_measured:
                totals = weights.sum(axis=1, keepdims=True)
                rows, components = np.nonzero(weights > _NEGLIGIBLE * totals / weights.shape[1])
                means, covariances = belief.moments(rows, components)
                starts = np.searchsorted(rows, np.arange(count + 1))
                moments = means[:, 0].copy(), np.sqrt(covariances[:, 0, 0])
                self._normals.append(
                    _Normals(belief.part, starts, weights[rows, components], *moments)
                )

    def _below(self, scaled: Array, rows: Array) -> Array:
        """The chance of being measured, with a scaled latent number below this."""
        total = np.zeros(len(rows))
        for own in self._normals:
            points = np.ascontiguousarray(own.part.warped(self._axis, scaled)[0])
            total += _sums(rows, points, own.starts, (own.weights, own.means, own.deviations))
        return total

    def measured_below(self, latents: Array) -> Array:
        rows = np.arange(len(self.chances))
        return self._below(
            np.broadcast_to(self._factor.scaled(self._axis, latents), rows.shape), rows
        )

    def _latents_at(self, chances: Array, rows: Array) -> Array:
        """The inverse of `_below`."""
        lows, highs = [], []
        for own in (own for own in self._normals if len(own.means)):
            ends = (
                (own.means - _REACH * own.deviations).min(),
                (own.means + _REACH * own.deviations).max(),
            )
            low, high = own.part.unwarped(self._axis, np.array(ends))
            lows.append(low)
            highs.append(high)
        bracket = np.arcsinh([min(lows), max(highs)])
        most = self._below(np.full(len(rows), np.inf), rows)
        chances = np.clip(chances, 1e-14 * most, (1 - 1e-14) * most)

        def excess(stretched: Array, own: Array, wanted: Array) -> Array:
            return self._below(np.sinh(stretched), own.astype(np.int64)) - wanted

        found = find_root(excess, bracket, args=(rows, chances), tolerances={"xatol": 1e-10})
        return self._factor.unscaled(self._axis, np.sinh(found.x))

    def quantiles(self, level: float) -> Array:
        """For each row, the least value with at least this chance at or below it."""
        variable, count = self._variable, len(self.chances)
        spikes = self.chances[:, : len(variable.levels)]
        before = np.zeros(spikes.shape)
        for k, value in enumerate(variable.levels if variable.is_measured else []):
            before[:, k] = self.measured_below(variable.latent_range(value, value)[0])
        passed = np.cumsum(spikes, axis=1)
        states = (before + passed < level - 1e-12).sum(axis=1)
        if not variable.is_measured:
            return variable.levels[states.clip(max=len(variable.levels) - 1)]
        rows = np.arange(count)
        rest = level - np.column_stack([np.zeros(count), passed])[rows, states]
        is_measured = rest <= np.column_stack([before, np.full(count, np.inf)])[rows, states]
        states[is_measured] = len(variable.levels)
        latents = np.full(count, np.nan)
        if is_measured.any():
            latents[is_measured] = self._latents_at(rest[is_measured], rows[is_measured])
        return variable.nearest_allowed(variable.decode(states, latents))


def outlooks(density: TableDensity, column: int, rows: Array) -> Iterator[tuple[Array, Outlook]]:
    """Positions of rows, with their outlook. `rows` hold all columns, and a gap in this one."""
    (factor,) = (factor for factor in density.factors if column in factor.columns)
    free = [factor.measured.index(column)] if column in factor.measured else []
    for batch in factor.batches(density.cells(rows), free):
        yield batch.rows, Outlook(batch, column, density.variables[column])


def quantiles(
    density: TableDensity, column: int, levels: Array | None, points: Array, threads: int = 1
) -> Array:
    """For each point, the quantiles of one free column given the others that the point holds.

    With no `levels`, the one result is the likeliest level.
    """
    column, rows = density.free[column], density.widened(points).copy()
    rows[:, column] = np.nan
    settled = density.completed(rows)[:, column]
    found = np.repeat(settled[:, None], 1 if levels is None else len(levels), axis=1)

    def work(places: Array) -> None:
        for own, outlook in outlooks(density, column, rows[places]):
            if levels is None:
                found[places[own], 0] = density.variables[column].levels[
                    outlook.chances.argmax(axis=1)
                ]
            else:
                found[places[own]] = np.column_stack([outlook.quantiles(q) for q in levels])

    unsettled = np.flatnonzero(np.isnan(settled))
    with serial_blas():
        # The pieces do not depend on the threads, so neither does any bit of a result.
        thread_map(work, [unsettled[k : k + 256] for k in range(0, len(unsettled), 256)], threads)
    return found
