"""The probability that each of some columns lies in a range, or at some of its levels."""

import math
from functools import reduce
from itertools import product

import numpy as np

from svskde.columns.questions import Side
from svskde.model import draws
from svskde.model.density import TableDensity
from svskde.model.packing import PackedBlock
from svskde.model.posterior import posteriors
from svskde.numerics.normal_boxes import box_chance
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array

_DRAWS = 200_000
# Each column with a spike in its range doubles the work. Past this many, draws are quicker.
_MOST_SPIKED = 6


def probability(density: TableDensity, sides: dict[int, Side]) -> float:
    """`sides` are by the places of the free columns."""
    known = density.completed(density.widened(np.full((1, density.size), np.nan)))
    box = {density.free[k]: side for k, side in sides.items()}
    settled = {j for j in range(known.shape[1]) if not np.isnan(known[0, j])}
    if not all(box.pop(j).holds(known[0, j]) for j in settled & set(box)):
        return 0.0
    spiked = [
        j for j in box if density.variables[j].is_measured and len(density.variables[j].levels)
    ]
    if len(spiked) > _MOST_SPIKED or _spans_a_rule(density, set(box), settled):
        rows = draws.sample(density, _DRAWS, np.random.default_rng(0))
        return float(np.all([side.holds(rows[:, k]) for k, side in sides.items()], axis=0).mean())
    with serial_blas():
        chances = [_in_block(density, packed, known, box) for packed in density.packed]
    return float(np.clip(math.prod(chances), 0, 1))


def _spans_a_rule(density: TableDensity, asked: set[int], settled: set[int]) -> bool:
    """The blocks only approximate a rule, so they cannot answer for two of its columns."""
    linked: dict[int, set[int]] = {}
    for rule in density.rules:
        sources = set(rule.sources).union(*(linked.get(j, set()) for j in rule.sources))
        linked[rule.target] = sources
        members = (sources | {rule.target}) & (asked | settled)
        if rule.target in members and len(members) > 1 and members & asked:
            return True
    return False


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
