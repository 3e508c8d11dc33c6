"""The probability that each of some columns lies in a range, or at some of its levels."""

import math
from dataclasses import replace
from functools import reduce
from itertools import compress, pairwise, product

import numpy as np
from scipy.special import expit

from svskde.blockkde.columns.questions import Side
from svskde.blockkde.columns.variable import INTEGER
from svskde.blockkde.model import draws
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.posterior import Posterior, posteriors
from svskde.numerics.normal_boxes import box_chance
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array

# Each column with a spike in its range doubles the work. Past this many, draws are quicker.
_MOST_SPIKED = 6


def probability(
    density: TableDensity, sides: dict[int, Side], points: Array | None = None
) -> Array:
    """`sides` are by the places of the free columns. There is an answer given each of the `points`.

    Where it rests on a guess, the chance that the guess is wrong is spread broadly.
    """
    points = np.full((1, density.size), np.nan) if points is None else points
    box, rows = {density.free[k]: side for k, side in sides.items()}, density.widened(points)
    stray = np.zeros(len(rows))
    for j in box:
        stray = np.maximum(stray, density.variables[j].stray * _is_guessed(density, j, rows))
    broad = math.prod(_broad_chance(density, *own) for own in box.items()) if stray.any() else 0.0
    return np.clip((1 - stray) * _if_guesses_hold(density, box, points) + stray * broad, 0, 1)


def _is_guessed(density: TableDensity, column: int, rows: Array) -> Array:
    """For each row, whether a guess rules out some of the column's values."""
    variable = density.variables[column]
    has_few_counts = (
        variable.kind == INTEGER and not variable.is_measured and len(variable.levels) > 2
    )
    has_firm_limit = (variable.are_limits_firm & np.isinf(variable.bounds)).any()
    is_group = np.any([own.is_open(rows) for own in density.presences if own.group == column], 0)
    rules = (rule for rule in density.rules if rule.target not in density.curves)
    in_rule = column in density.curves or any(column in (own.target, *own.sources) for own in rules)
    return is_group | (has_few_counts or has_firm_limit or in_rule)


def _broad_chance(density: TableDensity, column: int, side: Side) -> float:
    """With all levels alike, or under a logistic distribution that reaches well past the data."""
    variable = density.variables[column]
    if variable.is_measured:
        block = density.packed_with(column).block
        axis = block.measured.index(column)
        centre, scale = block.offset[axis], block.scale[axis]
    elif variable.kind == INTEGER and side.values is None:
        centre, scale = variable.levels.mean(), max(variable.levels.std(), 1.0)
        variable = replace(variable, step=1.0)
    else:
        return float(side.holds(variable.levels).mean())
    whole = variable.smooth_range(*variable.bounds)
    part = np.clip(variable.smooth_range(side.low, side.high), *whole)
    within, total = np.diff(expit((np.array([part, whole]) - centre) / scale))[:, 0]
    return float(within / total)


def _if_guesses_hold(density: TableDensity, box: dict[int, Side], points: Array) -> Array:
    known, found = density.completed(density.widened(points)), np.ones(len(points))
    for j, side in box.items():
        found *= np.isnan(known[:, j]) | side.holds(known[:, j])
    # Rules may settle other columns of the box in each row.
    ways = np.column_stack([density.needs_draws(box, known), np.isnan(known[:, list(box)])])
    for way in np.unique(ways[found > 0], axis=0):
        own = (ways == way).all(axis=1) & (found > 0)
        rest = {j: box[j] for j in compress(box, way[1:])}
        spiked = sum(
            density.variables[j].is_measured and density.variables[j].state_count > 1 for j in rest
        )
        if way[0] or spiked > _MOST_SPIKED:
            found[own] = _by_draws(density, rest, points[own])
            continue
        with serial_blas():
            for packed in density.packed:
                if part := {j: side for j, side in rest.items() if j in packed.block.columns}:
                    for posterior in posteriors(packed, density.cells(known[own])):
                        places = np.flatnonzero(own)[posterior.rows]
                        found[places] *= _in_block(density, posterior, part)
    return found


def _by_draws(density: TableDensity, box: dict[int, Side], points: Array) -> Array:
    asked, found = sorted(box), []
    for drawn in draws.fixed_draws(density, [density.free.index(j) for j in asked], points):
        hits = [box[j].holds(drawn[:, :, k]) for k, j in enumerate(asked)]
        found.append(np.all(hits, axis=0).mean(axis=1))
    return np.concatenate(found)


def _in_block(density: TableDensity, posterior: Posterior, box: dict[int, Side]) -> Array:
    """For each of the posterior's rows."""
    packed, block = posterior.packed, posterior.packed.block
    axes = [axis for axis, j in enumerate(block.measured) if j in box]
    means, covariances = posterior.moments(axes)

    # A column is within its side in two ways: at a level, or by a measured value.
    ways: list[list[tuple[Array, int | None]]] = []
    ends = np.empty((len(packed.scales), 2, len(axes)))
    for j, side in box.items():
        variable = density.variables[j]
        is_measured = np.arange(variable.state_count) == len(variable.levels)
        at_level = np.append(side.holds(variable.levels), False)[: variable.state_count]
        ways.append([(posterior.chances(j, at_level), None)] if at_level.any() else [])
        if variable.is_measured:
            axis = block.measured.index(j)
            latents = variable.latent_range(side.low, side.high)
            for scale in range(len(ends)):
                ends[scale, :, axes.index(axis)] = posterior.warped(scale, axis, latents)
            ways[-1].append((posterior.chances(j, is_measured), axes.index(axis)))

    totals, (low, high) = np.zeros(len(posterior.rows)), ends[posterior.scales].transpose(1, 0, 2)
    starts = np.searchsorted(posterior.owners, np.arange(len(totals) + 1))
    for choice in product(*ways):
        shares = reduce(np.multiply, (share for share, _ in choice), np.exp(posterior.logs))
        own = [place for _, place in choice if place is not None]
        parts = shares, means[:, own], covariances[:, own][:, :, own], low[:, own], high[:, own]
        totals += [box_chance(*(part[a:b] for part in parts)) for a, b in pairwise(starts)]
    return totals
