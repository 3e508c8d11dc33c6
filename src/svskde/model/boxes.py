"""The probability that each of some columns lies in a range, or at some of its levels."""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from svskde.model import draws
from svskde.model.density import TableDensity
from svskde.model.factor import Batch, Belief, Factor
from svskde.numerics.normal_boxes import box_chance
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array

_DRAWS = 200_000
# Each column with a spike in its range doubles the work. Past this many, draws are quicker.
_MOST_SPIKED = 6


@dataclass(frozen=True)
class Side:
    """From `low` to `high` inclusive, and if there are `values`, only those."""

    low: float = -math.inf
    high: float = math.inf
    values: tuple[float, ...] | None = None

    def holds(self, values: Array) -> Array:
        is_within = (self.low <= values) & (values <= self.high)
        return is_within if self.values is None else is_within & np.isin(values, self.values)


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
        chances = [_in_factor(density, factor, known, box) for factor in density.factors]
    return float(np.clip(math.prod(chances), 0, 1))


def _spans_a_rule(density: TableDensity, asked: set[int], settled: set[int]) -> bool:
    """The mixtures only approximate a rule, so they cannot answer for two of its columns."""
    linked: dict[int, set[int]] = {}
    for rule in density.rules:
        sources = set(rule.sources).union(*(linked.get(j, set()) for j in rule.sources))
        linked[rule.target] = sources
        members = (sources | {rule.target}) & (asked | settled)
        if rule.target in members and len(members) > 1 and members & asked:
            return True
    return False


def _in_factor(density: TableDensity, factor: Factor, known: Array, box: dict[int, Side]) -> float:
    box = {j: side for j, side in box.items() if j in factor.columns}
    if not box:
        return 1.0
    axes = [axis for axis, j in enumerate(factor.measured) if j in box]
    (batch,) = factor.batches(density.cells(known), axes)
    return sum(_in_part(density, batch, belief, box) for belief in batch.beliefs)


def _in_part(density: TableDensity, batch: Batch, belief: Belief, box: dict[int, Side]) -> float:
    factor, mixture, weights = batch.factor, belief.part.mixture, batch.weights(belief)[0]
    components = np.flatnonzero(weights > 0)
    weights, shapes = weights[components], mixture.shape_of[components]
    means, covariances = belief.moments(np.zeros(len(components), np.int64), components)

    # A column is within its side in two ways: at a level, or by a measured value.
    ways: list[list[tuple[Array, int | None]]] = []
    ends = np.empty((2, len(batch.free)))
    for j, side in box.items():
        variable = density.variables[j]
        tables = (
            mixture.tables[shapes, factor.places_of(j)] if j in factor.tabled else np.ones((1, 1))
        )
        at_level = np.flatnonzero(side.holds(variable.levels))
        ways.append([(tables[:, at_level].sum(axis=1), None)] if len(at_level) else [])
        if variable.is_measured:
            axis = factor.measured.index(j)
            scaled = factor.scaled(axis, variable.latent_range(side.low, side.high))
            ends[:, batch.free.index(axis)] = belief.part.warped(axis, scaled)[0]
            ways[-1].append((tables[:, -1], batch.free.index(axis)))
    total = 0.0
    for choice in product(*ways):
        shares = reduce(np.multiply, (share for share, _ in choice), weights)
        own = [place for _, place in choice if place is not None]
        total += box_chance(shares, means[:, own], covariances[:, own][:, :, own], *ends[:, own])
    return total
