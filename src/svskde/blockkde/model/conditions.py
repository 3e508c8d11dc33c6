"""A condition is taken exactly as it is given, or else it is refused."""

import operator
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from svskde.blockkde.columns.questions import never_seen
from svskde.blockkde.columns.rules import misses
from svskde.blockkde.columns.schema import Schema
from svskde.blockkde.columns.variable import CONTINUOUS
from svskde.blockkde.model.density import TableDensity
from svskde.numerics.errors import listed
from svskde.numerics.types import Array

# As a share of a column's range.
_LEEWAY = 0.05


def for_conditions(density: TableDensity, schema: Schema, points: Array) -> TableDensity:
    """The density that answers about the gaps of these rows, given their other cells."""
    for is_refused, reason in refusals(density, schema, points):
        row = f" That is in row {is_refused.argmax()}, counting from 0." * (len(points) > 1)
        raise ValueError(reason + row)
    variables = list(density.variables)
    for j, column in zip(density.free, points.T, strict=True):
        own = variables[j]
        # A value between two steps of the column stands for itself, and not for the nearest.
        if own.is_measured and (np.abs(own.on_grid(column) - column) > 1e-3 * own.step).any():
            variables[j] = replace(own, kind=CONTINUOUS, is_coarse=False)
    is_same = all(map(operator.is_, variables, density.variables))
    return density if is_same else replace(density, variables=tuple(variables))


def refusals(density: TableDensity, schema: Schema, points: Array) -> Iterator[tuple[Array, str]]:
    """Which rows cannot be answered, and why. A cell matters only if its block has a gap."""
    rows, names = density.widened(points), dict(zip(density.free, schema.headers, strict=True))
    is_asked = np.zeros(rows.shape, bool)
    for block in density.block_columns:
        is_asked[:, block] = np.isnan(rows[:, block]).any(axis=1, keepdims=True)
    for j, coding in zip(density.free, schema.codings, strict=True):
        own, column = density.variables[j], rows[:, j]
        is_new = is_asked[:, j] & ~np.isnan(column) & (own.states_of(column) < 0)
        if is_new.any() and not coding.labels:
            yield is_new, never_seen(column[is_new][0], own, coding, names[j])
        if (is_outside := is_asked[:, j] & own.forbids(column)).any():
            yield is_outside, f"The value of {names[j]!r} must be within the bounds."
    # A cell that one rule fills in is only as exact as its source, so it gets some leeway.
    filled, leeway = density.completed(rows), np.full(rows.shape[1], np.inf)
    if schema.ranges is not None:
        leeway[density.free] = _LEEWAY * np.ptp(schema.ranges, axis=0)
    broken = {
        (own.target, *own.sources): (misses(own, rows) > 0)
        | (misses(own, filled) > leeway[own.target])
        for own in density.rules
    }
    broken |= {(own.column, own.group): own.is_broken(rows) for own in density.presences}
    for columns, is_broken in broken.items():
        if (is_broken := is_broken & np.isnan(points).any(axis=1)).any():
            own_names = listed(names[j] for j in columns if j in names)
            yield (
                is_broken,
                f"The condition contradicts what every fitted row shows of {own_names}.",
            )
