"""The probability that each of some columns lies in a range, or at some of its levels."""

import math
from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np
from scipy.special import expit

from svskde.columns.questions import Side
from svskde.columns.variable import INTEGER
from svskde.model import draws
from svskde.model.density import TableDensity
from svskde.model.packing import PackedBlock
from svskde.model.posterior import posteriors
from svskde.numerics.normal_boxes import box_chance
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array

# Each column with a spike in its range doubles the work. Past this many, draws are quicker.
_MOST_SPIKED = 6


def probability(density: TableDensity, sides: dict[int, Side]) -> float:
    """`sides` are by the places of the free columns.

    Where the answer rests on a guess, the chance that the guess is wrong is spread broadly.
    """
    box = {density.free[k]: side for k, side in sides.items()}
    stray = max((density.variables[j].stray for j in box if _is_guessed(density, j)), default=0.0)
    broad = stray and math.prod(_broad_chance(density, j, side) for j, side in box.items())
    return float(np.clip((1 - stray) * _if_guesses_hold(density, box) + stray * broad, 0, 1))


def _is_guessed(density: TableDensity, column: int) -> bool:
    """Whether a guess rules out some of the column's values."""
    variable = density.variables[column]
    has_few_counts = (
        variable.kind == INTEGER and not variable.is_measured and len(variable.levels) > 2
    )
    has_firm_limit = (variable.are_limits_firm & np.isinf(variable.bounds)).any()
    is_group = any(
        own.group == column and own.is_open(density.given_row)[0] for own in density.presences
    )
    in_rule = any(column in (rule.target, *rule.sources) for rule in density.rules)
    return bool(has_few_counts or has_firm_limit or is_group or in_rule)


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


def _if_guesses_hold(density: TableDensity, box: dict[int, Side]) -> float:
    known = density.completed(density.given_row)
    if not all(side.holds(known[0, j]) for j, side in box.items() if not np.isnan(known[0, j])):
        return 0.0
    box = {j: side for j, side in box.items() if np.isnan(known[0, j])}
    spiked = [
        j for j in box if density.variables[j].is_measured and len(density.variables[j].levels)
    ]
    if len(spiked) > _MOST_SPIKED or density.needs_draws(box, known)[0]:
        asked = tuple(sorted(box))
        drawn = zip(asked, draws.fixed_sample(density, asked).T, strict=True)
        return float(np.all([box[j].holds(values) for j, values in drawn], axis=0).mean())
    with serial_blas():
        return math.prod(_in_block(density, packed, known, box) for packed in density.packed)


def _in_block(
    density: TableDensity, packed: PackedBlock, known: Array, box: dict[int, Side]
) -> float:
    block = packed.block
    box = {j: side for j, side in box.items() if j in block.columns}
    if not box:
        return 1.0
    (posterior,) = posteriors(packed, density.cells(known))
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

    total, (low, high) = 0.0, ends[posterior.scales].transpose(1, 0, 2)
    for choice in product(*ways):
        shares = reduce(np.multiply, (share for share, _ in choice), np.exp(posterior.logs))
        own = [place for _, place in choice if place is not None]
        sides = low[:, own], high[:, own]
        total += box_chance(shares, means[:, own], covariances[:, own][:, :, own], *sides)
    return total
