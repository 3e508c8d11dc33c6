"""A column's quantiles, or its likeliest level, given each of many rows of a table."""

import warnings

import numpy as np
from scipy.stats import mode

from svskde.blockkde.model import draws
from svskde.blockkde.model.column_given import ColumnGivenRows, within_limits
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.posterior import posteriors
from svskde.numerics.threads import serial_blas, thread_map
from svskde.numerics.types import Array


def quantiles(
    density: TableDensity, column: int, levels: Array | None, points: Array, threads: int = 1
) -> Array:
    """For each point, the quantiles of one free column given the others that the point holds.

    With no `levels`, the one result is the likeliest level.
    """
    points = np.where(np.arange(density.size) == column, np.nan, points)
    by_draws = density.needs_draws(
        [density.free[column]], density.completed(density.widened(points))
    )
    found = np.empty((len(points), 1 if levels is None else len(levels)))
    found[~by_draws] = _exact_quantiles(density, column, levels, points[~by_draws], threads)
    if by_draws.any():
        found[by_draws] = _drawn_quantiles(density, column, levels, points[by_draws])
    return found


def _drawn_quantiles(
    density: TableDensity, column: int, levels: Array | None, points: Array
) -> Array:
    found = []
    for draws_of_column in draws.fixed_draws(density, [column], points):
        drawn = draws_of_column[:, :, 0]
        # A gap is a draw to which the column does not apply. If all are, so is the answer.
        with warnings.catch_warnings(action="ignore"):
            if levels is None:
                found.append(mode(drawn, axis=1, keepdims=True, nan_policy="omit").mode)
            else:
                found.append(np.nanquantile(drawn, levels, axis=1, method="inverted_cdf").T)
    return np.vstack(found)


def _exact_quantiles(
    density: TableDensity, column: int, levels: Array | None, points: Array, threads: int = 1
) -> Array:
    """From the blocks, which heed a rule only where it settles the column."""
    column, rows = density.free[column], density.widened(points).copy()
    rows[:, column] = np.nan
    rows = density.completed(rows)
    settled = rows[:, column]
    found = np.repeat(settled[:, None], 1 if levels is None else len(levels), axis=1)

    variable = density.variables[column]

    def work(places: Array) -> None:
        for posterior in posteriors(density.packed_with(column), density.cells(rows[places])):
            given, own = ColumnGivenRows(posterior, column, variable), places[posterior.rows]
            if levels is None:
                found[own, 0] = variable.levels[given.chances.argmax(axis=1)]
            else:
                found[own] = np.column_stack([given.quantiles(level) for level in levels])

    unsettled = np.flatnonzero(np.isnan(settled))
    with serial_blas():
        # The pieces do not depend on the threads, so neither does any bit of a result.
        thread_map(work, [unsettled[k : k + 256] for k in range(0, len(unsettled), 256)], threads)
    owners = unsettled.repeat(found.shape[1])
    inside = within_limits(density, column, rows, owners, found[unsettled].ravel())
    found[unsettled] = inside.reshape(-1, found.shape[1])
    return found
