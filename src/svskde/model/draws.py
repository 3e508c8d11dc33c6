"""Drawing whole rows, or the gaps of given rows."""

from collections.abc import Callable

import numpy as np

from svskde.columns import rules as relations
from svskde.columns.variable import Cells
from svskde.model.density import TableDensity
from svskde.model.packing import PackedBlock
from svskde.model.posterior import Posterior, posteriors
from svskde.numerics.types import Array

# A row that breaks a limit or a rule is drawn again, up to this often.
_TRIES = 40


def sample(density: TableDensity, count: int, generator: np.random.Generator) -> Array:
    """Rows of the free columns."""
    known = density.completed(density.widened(np.full((1, density.size), np.nan)))
    is_free = np.tile(np.isnan(known), (count, 1))
    rows = _valid(density, is_free, lambda wanted: _drawn(density, known, len(wanted), generator))
    return rows[:, density.free]


def fill(density: TableDensity, points: Array, generator: np.random.Generator) -> Array:
    """The points, with a joint draw in place of each one's gaps."""
    known = density.completed(density.widened(points))
    rows = _valid(
        density, np.isnan(known), lambda wanted: _drawn(density, known[wanted], 1, generator)
    )
    return rows[:, density.free]


def _valid(density: TableDensity, is_free: Array, draw: Callable[[Array], Array]) -> Array:
    """`draw` gives the rows at some positions. Only their free cells are judged."""
    rows, wanted = np.empty(is_free.shape), np.arange(len(is_free))
    variables = density.variables
    for _ in range(_TRIES):
        if not len(wanted):
            return rows
        free = is_free[wanted]
        rows[wanted] = drawn = relations.enforced(density.rules, draw(wanted), free, variables)
        is_bad = free & ~np.column_stack(
            [v.allows(c) for v, c in zip(variables, drawn.T, strict=True)]
        )
        for rule in density.rules:
            is_open = free[:, [rule.target, *rule.sources]].any(axis=1)
            is_bad[:, rule.target] |= is_open & (relations.misses(rule, drawn) > 0)
        wanted = wanted[is_bad.any(axis=1)]
    nearest = np.column_stack(
        [v.nearest_allowed(c) for v, c in zip(variables, rows.T, strict=True)]
    )
    return np.where(is_free, nearest, rows)


def _drawn(
    density: TableDensity, known: Array, repeats: int, generator: np.random.Generator
) -> Array:
    rows, cells = known.repeat(repeats, axis=0), density.cells(known)
    for packed in density.packed:
        states, latents = draw_cells(packed, cells, repeats, generator)
        for j in packed.block.columns:
            gaps = np.isnan(rows[:, j])
            rows[gaps, j] = density.variables[j].recorded(states[j][gaps], latents[j][gaps])
    return rows


def draw_cells(
    packed: PackedBlock, cells: Cells, repeats: int, generator: np.random.Generator
) -> tuple[dict[int, Array], dict[int, Array]]:
    """States and latent numbers by column, `repeats` times for each row. Only gaps are drawn."""
    block, count = packed.block, len(cells.low) * repeats
    states = {j: np.zeros(count, np.int64) for j in block.columns}
    latents = {j: np.full(count, np.nan) for j in block.columns}
    for posterior in posteriors(packed, cells):
        picks = _picks(posterior, repeats, generator)
        # In this order, the draws from one cluster share their set-up.
        order = np.argsort(picks, kind="stable")
        places = (posterior.rows[:, None] * repeats + np.arange(repeats)).ravel()[order]
        chosen = posterior[picks[order]]
        warped, scales = chosen.draw(generator), chosen.scales
        for scale in np.unique(scales):
            own = np.flatnonzero(scales == scale)
            for axis, j in enumerate(block.measured):
                latents[j][places[own]] = chosen.unwarped(scale, axis, warped[own, axis])
        for j in block.tabled:
            states[j][places] = _states(chosen, j, generator)
    return states, latents


def _picks(posterior: Posterior, repeats: int, generator: np.random.Generator) -> Array:
    """For each draw, its component. Guards are passed over wherever any other is in reach."""
    count, owners = len(posterior.rows), posterior.owners
    is_guard = np.array([layer.is_guard for layer in posterior.packed.scales])[posterior.scales]
    has_others = np.bincount(owners, ~is_guard, count) > 0
    weights = np.exp(posterior.logs) * ~(is_guard & has_others[owners])
    return _by_weight(weights, owners, np.arange(count).repeat(repeats), generator)


def _states(chosen: Posterior, column: int, generator: np.random.Generator) -> Array:
    tables = chosen.packed.tables[:, chosen.packed.block.places_of(column)]
    owners = np.arange(len(tables)).repeat(tables.shape[1])
    usual = _by_weight(tables.ravel(), owners, chosen.clusters, generator) % tables.shape[1]
    states, pulls = chosen.own_states(column)
    return np.where(generator.random(len(pulls)) < pulls, states, usual)


def _by_weight(
    weights: Array, owners: Array, wanted: Array, generator: np.random.Generator
) -> Array:
    """For each of the `wanted` owners, the position of one of its weights. `owners` ascend."""
    cumulative = np.cumsum(weights / np.bincount(owners, weights)[owners])
    # The margin keeps the rounding of this long sum from reaching a neighbour's weights.
    return np.searchsorted(cumulative, wanted + generator.uniform(1e-9, 1 - 1e-9, len(wanted)))
