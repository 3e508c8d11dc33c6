"""Drawing whole rows, or the gaps of given rows."""

from collections.abc import Callable

import numpy as np

from svskde.columns import rules as relations
from svskde.columns.variable import UNKNOWN, Cells
from svskde.model.density import TableDensity
from svskde.model.factor import Batch, Factor
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array

_CHUNK_VALUES = 2**22
# A row that breaks a limit or a rule is drawn again, up to this often.
_TRIES = 40


def sample(density: TableDensity, count: int, generator: np.random.Generator) -> Array:
    """Rows of the free columns."""
    known = density.completed(density.widened(np.full((1, density.size), np.nan)))

    def draw(wanted: Array) -> Array:
        if density.kernels is None or density.fixed is not None:
            return _drawn(density, known, len(wanted), generator)
        rows = np.tile(known, (len(wanted), 1))
        latents = density.kernels.sample(len(wanted), generator)
        for j, column in zip(density.varied, latents.T, strict=True):
            rows[:, j] = density.variables[j].decode(np.zeros(len(wanted), int), column)
        return rows

    return _valid(density, np.tile(np.isnan(known), (count, 1)), draw)[:, density.free]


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
        with serial_blas():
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
    for factor in density.factors:
        states, latents = draw_cells(factor, cells, repeats, generator)
        for j in factor.columns:
            gaps = np.isnan(rows[:, j])
            as_recorded = density.kernels is None
            rows[gaps, j] = density.variables[j].decode(
                states[gaps, j], latents[gaps, j], as_recorded
            )
    return rows


def draw_cells(
    factor: Factor, cells: Cells, repeats: int, generator: np.random.Generator
) -> tuple[Array, Array]:
    """States and latent numbers for the factor's unknown cells, `repeats` times for each row."""
    states = cells.states.repeat(repeats, axis=0)
    latents = np.full(states.shape, np.nan)
    states[:, [j for j in factor.measured if j not in factor.tabled]] = 0
    for batch in factor.batches(cells, list(range(len(factor.measured)))):
        rows = np.arange(len(batch.rows)).repeat(repeats)
        places = (batch.rows[:, None] * repeats + np.arange(repeats)).ravel()
        parts, components = _chosen(batch, repeats, generator)
        for number, belief in enumerate(batch.beliefs):
            step = max(1, _CHUNK_VALUES // max(len(batch.free) ** 2, sum(factor.sizes), 1))
            found = np.flatnonzero(parts == number)
            for own in (found[start : start + step] for start in range(0, len(found), step)):
                mixture, count = belief.part.mixture, len(belief.part.mixture.weights)
                pairs, which = np.unique(rows[own] * count + components[own], return_inverse=True)
                means, covariances = belief.moments(*np.divmod(pairs, count))
                noise = generator.standard_normal((len(own), len(batch.free), 1))
                drawn = means[which] + (np.linalg.cholesky(covariances)[which] @ noise)[:, :, 0]
                for axis, column in zip(batch.free, drawn.T, strict=True):
                    unwarped = belief.part.unwarped(axis, column)
                    latents[places[own], factor.measured[axis]] = factor.unscaled(axis, unwarped)
                for j in factor.tabled:
                    tables = mixture.tables[mixture.shape_of[components[own]], factor.places_of(j)]
                    old = states[places[own], j]
                    states[places[own], j] = np.where(old == UNKNOWN, _pick(tables, generator), old)
    return states, latents


def _chosen(batch: Batch, repeats: int, generator: np.random.Generator) -> tuple[Array, Array]:
    """For each draw, its part and its component there. Guards are passed over if they can be."""
    beliefs = batch.beliefs
    skips_guards = not all(belief.part.is_guard for belief in beliefs)
    logs = np.hstack(
        [b.logs - (np.inf if b.part.is_guard and skips_guards else 0) for b in beliefs]
    )
    cumulative = np.cumsum(np.exp(logs - logs.max(axis=1, keepdims=True)), axis=1)
    levels = generator.random((len(logs), repeats)) * cumulative[:, -1:]
    chosen = np.concatenate(
        [
            np.searchsorted(own, level, "right")
            for own, level in zip(cumulative, levels, strict=True)
        ]
    )
    firsts = np.cumsum([0, *(belief.logs.shape[1] for belief in beliefs)])
    parts = np.searchsorted(firsts, chosen, "right") - 1
    return parts, chosen - firsts[parts]


def _pick(tables: Array, generator: np.random.Generator) -> Array:
    cumulative = np.cumsum(tables, axis=1)
    return (cumulative < generator.random((len(tables), 1)) * cumulative[:, -1:]).sum(axis=1)
