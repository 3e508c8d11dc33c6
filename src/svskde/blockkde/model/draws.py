"""Drawing whole rows, or the gaps of given rows."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from svskde.blockkde.columns import rules as relations
from svskde.blockkde.columns.ties import row_keys
from svskde.blockkde.columns.variable import Cells
from svskde.blockkde.model.column_given import within_limits
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.packing import PackedBlock
from svskde.blockkde.model.posterior import Posterior, posteriors
from svskde.numerics.types import Array, Columns

# Where an answer comes from draws, its rows share the first number, and each gets the second.
_FIXED_DRAWS, _FEWEST_DRAWS = 200_000, 400
# A row that breaks a limit or a rule is drawn again, up to this often. It first keeps its component
# and its free labels, since starting anew would take probability from those that often break one.
_TRIES, _LOYAL_TRIES = 40, 25
# A guard throws wild draws, so it is passed over unless an unusual row gives it this share.
_LEAST_GUARD_SHARE = 0.01


def sample(density: TableDensity, count: int, generator: np.random.Generator) -> Array:
    """Rows of the free columns."""
    return fill(density, np.full((1, density.size), np.nan), generator, count)


def fixed_draws(density: TableDensity, columns: list[int], points: Array) -> Iterator[Array]:
    """Many draws of some free columns given each point, as (points, draws, columns) in batches.

    They are always the same, so answers from them agree.
    """
    if len(points) == 1 and np.isnan(points).all():
        yield _fixed_sample(density, tuple(columns))[None]
        return
    held = [*columns, *np.flatnonzero(~np.isnan(points).all(axis=0)).tolist()]
    part, generator = density.marginal(held), np.random.default_rng(0)
    repeats = max(_FIXED_DRAWS // len(points), _FEWEST_DRAWS)
    for batch in np.array_split(points[:, held], -(-len(points) * repeats // _FIXED_DRAWS)):
        drawn = fill(part, batch, generator, repeats)[:, : len(columns)]
        yield drawn.reshape(len(batch), repeats, -1)


@lru_cache(maxsize=4)
def _fixed_sample(density: TableDensity, columns: Columns) -> Array:
    return sample(density.marginal(columns), _FIXED_DRAWS, np.random.default_rng(0))


def fill(
    density: TableDensity, points: Array, generator: np.random.Generator, repeats: int = 1
) -> Array:
    """Each point `repeats` times, with a joint draw in place of its gaps."""
    # Equal rows share their set-up.
    _, first, owners = np.unique(row_keys(points), return_index=True, return_inverse=True)
    known, owners = density.completed(density.widened(points[first])), owners.repeat(repeats)
    known, owners = density.with_options(known, owners, generator)
    rows, wanted = known[owners], np.arange(len(owners))
    is_label = [not variable.is_measured for variable in density.variables]
    is_kept = is_label & ~density.is_ruled(known)
    luck = generator.random((len(owners), len(density.blocks)))
    for attempt in range(_TRIES):
        used, own = np.unique(owners[wanted], return_inverse=True)
        if not len(used):
            break
        if attempt >= _LOYAL_TRIES:
            luck[wanted] = generator.random(luck[wanted].shape)
        drawn = _drawn(density, known[used], own, luck[wanted], generator)
        if 0 < attempt < _LOYAL_TRIES:
            drawn = np.where(is_kept[owners[wanted]], rows[wanted], drawn)
        is_free = np.isnan(known[owners[wanted]])
        rows[wanted] = drawn = relations.enforced(density.rules, drawn, is_free, density.variables)
        is_bad = _breaks(density, known[used], own, drawn)
        wanted = wanted[is_bad.any(axis=1)]
    else:
        for j, variable in enumerate(density.variables):
            stuck = wanted[np.isnan(known[owners[wanted], j])]
            rows[stuck, j] = variable.nearest_allowed(rows[stuck, j])
    return density.where_applicable(rows, known[owners])[:, density.free]


def _breaks(density: TableDensity, known: Array, owners: Array, drawn: Array) -> Array:
    """Which drawn cells break a limit or a rule. Draw n was made for known[owners[n]]."""
    is_free = np.isnan(known)[owners]
    is_bad = is_free.copy()
    for j, variable in enumerate(density.variables):
        values = drawn[:, j]
        if curve := density.curves.get(j):
            # Its source has the limits. But that must give it a value, if all the data's did.
            is_lost = np.isnan(curve.predict(drawn)) & ~np.isnan(curve.at(curve.reach)).any()
            is_bad[:, j] &= variable.forbids(values) | (is_lost & is_free[:, curve.sources[0]])
        elif variable.is_measured:
            is_bad[:, j] &= values != within_limits(density, j, known, owners, values)
        else:
            is_bad[:, j] &= ~variable.allows(values)
    for rule in density.rules:
        is_open = is_free[:, [rule.target, *rule.sources]].any(axis=1)
        is_bad[:, rule.target] |= is_open & (relations.misses(rule, drawn) > 0)
        if isinstance(rule, relations.Lookup) and rule.is_stepped:
            # Between two bands, the value is either's.
            sides = rule.values.take(rule.neighbours(drawn), mode="clip")
            is_bad[:, rule.target] |= is_open & (drawn[:, rule.target] != sides).all(axis=0)
    return is_bad


def _drawn(
    density: TableDensity, known: Array, owners: Array, luck: Array, generator: np.random.Generator
) -> Array:
    """`luck` has a uniform number for each draw and block, which picks the component."""
    rows, cells = known[owners], density.cells(known)
    is_free = np.isnan(rows)
    for packed, own_luck in zip(density.packed, luck.T, strict=True):
        states, latents = draw_cells(packed, cells, owners, own_luck, generator)
        for j in packed.block.columns:
            gaps = is_free[:, j]
            rows[gaps, j] = density.variables[j].decode(states[j][gaps], latents[j][gaps])
    return rows


def draw_cells(
    packed: PackedBlock, cells: Cells, owners: Array, luck: Array, generator: np.random.Generator
) -> tuple[dict[int, Array], dict[int, Array]]:
    """States and latent numbers by column, for the gaps of the cells' rows `owners`."""
    block = packed.block
    states = {j: np.zeros(len(owners), np.int64) for j in block.columns}
    latents = {j: np.full(len(owners), np.nan) for j in block.columns}
    for posterior in posteriors(packed, cells):
        in_batch = np.full(len(cells.low), -1)
        in_batch[posterior.rows] = np.arange(len(posterior.rows))
        places = np.flatnonzero(in_batch[owners] >= 0)
        wanted = in_batch[owners[places]]
        drawable = posterior.without(
            posterior.is_guard & (posterior.logs < np.log(_LEAST_GUARD_SHARE))
        )
        picks = _by_weight(np.exp(drawable.logs), drawable.owners, wanted, luck[places])
        # In this order, the draws from one cluster share their set-up.
        order = np.argsort(picks, kind="stable")
        places, chosen = places[order], drawable[picks[order]]
        warped, scales = chosen.draw(generator), chosen.scales
        for scale in np.unique(scales):
            own = np.flatnonzero(scales == scale)
            for axis, j in enumerate(block.measured):
                latents[j][places[own]] = chosen.unwarped(scale, axis, warped[own, axis])
        for j in block.tabled:
            states[j][places] = _states(chosen, j, generator)
    return states, latents


def _states(chosen: Posterior, column: int, generator: np.random.Generator) -> Array:
    tables = chosen.packed.tables[:, chosen.packed.block.places_of(column)]
    owners = np.arange(len(tables)).repeat(tables.shape[1])
    luck = generator.random(len(chosen.logs))
    usual = _by_weight(tables.ravel(), owners, chosen.clusters, luck) % tables.shape[1]
    states, pulls = chosen.own_states(column)
    return np.where(generator.random(len(pulls)) < pulls, states, usual)


def _by_weight(weights: Array, owners: Array, wanted: Array, luck: Array) -> Array:
    """For each of the `wanted` owners, the position of one of its weights. `owners` ascend."""
    cumulative = np.cumsum(weights / np.bincount(owners, weights)[owners])
    # The margin keeps the rounding of this long sum from reaching a neighbour's weights.
    return np.searchsorted(cumulative, wanted + luck.clip(1e-9, 1 - 1e-9))
