"""Telling copies of a row, which say nothing new, from rows that are equal by chance."""

import numpy as np

from svskde.blockkde.columns.kinds import are_whole, rounding_step
from svskde.blockkde.columns.ties import row_keys
from svskde.numerics.types import Array

# Rows fill a grid if it has at most this many cells for each of them.
_GRID_ROOM = 4
# Fewer distinct values, or rows, than this are a list of levels, however they are spaced.
_FEWEST_MEASURED = 20
# Rows have near copies if leaving one column out leaves under this share of them distinct.
_NEAR_COPIES = 0.85
# Counts that add up to more are scaled down to about this many rows.
_MOST_COUNTED = 20_000


def merge_copies(rows: Array, mass: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """The positions of the rows that are no copies of earlier ones, and their total weights.

    Rows that are equal by chance, as coarse values often are, stay. So do those of a clump.
    """
    _, first, group, counts = np.unique(row_keys(rows), True, True, True)
    if len(first) == len(rows) or _recur_by_chance(rows[first]):
        return np.arange(len(rows)), mass
    is_copied = _distinct_by_chance(rows, generator) > 0.95 or (
        np.mean(counts > 1) > 0.2 and _are_measurements(rows[first])
    )
    if not is_copied:
        return np.arange(len(rows)), mass
    owners = _originals(first, group, counts)
    kept = np.unique(owners)
    return kept, np.bincount(owners, mass)[kept]


def counted_out(counts: Array) -> tuple[Array, Array]:
    """The positions of the rows, each as often as it counts, and their weights."""
    repeats = np.ceil(counts * min(1, _MOST_COUNTED / counts.sum())).astype(np.int64)
    kept = np.arange(len(counts)).repeat(repeats)
    return kept, (counts / repeats)[kept] / counts.sum()


def copy_units(rows: Array, generator: np.random.Generator) -> Array | None:
    """Each row's number among the distinct rows, if there are copies that chance would not give.

    This needs less evidence than merging does, since it only keeps such rows in one fold.
    """
    _, first, group, counts = np.unique(row_keys(rows), True, True, True)
    units, distinct = np.unique(_originals(first, group, counts), False, True)[1], rows[first]
    if units.max() + 1 == len(rows) or len(first) < _FEWEST_MEASURED or _recur_by_chance(distinct):
        return None
    is_copied = _distinct_by_chance(distinct, generator) > 0.99 and not _have_one_key(distinct)
    return units if is_copied else None


def _originals(first: Array, group: Array, counts: Array) -> Array:
    return np.where(_are_clumps(counts)[group], np.arange(len(group)), first[group])


def _distinct_by_chance(rows: Array, generator: np.random.Generator) -> float:
    """The share of the rows that are distinct once each column is shuffled."""
    return len(np.unique(row_keys(generator.permuted(rows, axis=0)))) / len(rows)


def _sizes(rows: Array) -> Array:
    return np.array([len(np.unique(column)) for column in rows.T])


def _have_one_key(distinct: Array) -> bool:
    """Whether one column tells these rows apart, and the rest only sort its values into groups."""
    sizes = _sizes(distinct)
    return bool(sizes.max() == len(distinct) and (sizes > len(distinct) / 3).sum() == 1)


def _distinct_values(rows: Array) -> list[Array]:
    return [np.unique(column[~np.isnan(column)]) for column in rows.T]


def _is_fine(values: Array) -> bool:
    """Whether these distinct values are many, and far from filling a grid."""
    gaps = np.diff(values)
    return len(values) >= _FEWEST_MEASURED and bool(np.median(gaps) > 4 * gaps.min())


def _are_measurements(distinct: Array) -> bool:
    """Whether they are too fine to recur. One rounded column may just list prices or doses."""
    fine = list(filter(_is_fine, _distinct_values(distinct)))
    return len(fine) > 1 or any(not rounding_step(values) for values in fine)


def _recur_by_chance(distinct: Array) -> bool:
    """Whether these rows are cells of a grid, entries in a list of codes, or all but equal."""
    values = _distinct_values(distinct)
    is_coarse = [not _is_fine(own) for own in values]
    is_listed = all(is_coarse) and any(
        len(own) == len(distinct) and are_whole(own) for own in values
    )
    return is_listed or _fill_a_grid(distinct) or _have_near_copies(distinct, is_coarse)


def _have_near_copies(distinct: Array, is_coarse: list[bool]) -> bool:
    """Whether many of these rows differ in just one coarse column, so that others need not."""
    keys = np.array(
        [row_keys(np.c_[own, np.full(len(own), j)]) for j, own in enumerate(distinct.T)]
    )
    others = keys.sum(axis=0) - keys[is_coarse]
    return any(len(np.unique(own)) < _NEAR_COPIES * len(distinct) for own in others)


def _fill_a_grid(distinct: Array) -> bool:
    """Whether a few coarse columns tell these distinct rows apart, and leave little room for more.

    Rows then repeat of themselves, however fine the columns that are computed from those.
    """
    sizes = _sizes(distinct)
    chosen: list[int] = []
    told, cells = 1, 1.0
    for j in (
        j for j in np.argsort(sizes, kind="stable").tolist() if sizes[j] <= len(distinct) / 3
    ):
        if (now := len(np.unique(row_keys(distinct.take([*chosen, j], axis=1))))) > told:
            chosen, told, cells = [*chosen, j], now, cells * sizes[j]
        if cells > _GRID_ROOM * len(distinct):
            return False
    return told == len(distinct)


def _are_clumps(counts: Array) -> Array:
    """Which distinct rows are so common, as all zeros may be, that they are no mere copies."""
    is_large = counts > max(0.05 * counts.sum(), 3 * np.median(counts))
    return is_large | (counts > 8 * np.quantile(counts, 0.95))
