"""Finding equal values, and spreading them over the interval that rounding hid."""

import warnings
from collections.abc import Sequence

import numpy as np

from svskde.numerics.errors import TiesWarning, listed
from svskde.numerics.types import Array

# A column is tied if two random rows agree in it this often: about 20 distinct values or fewer.
_TIED_PAIRS = 0.05
_REPEATED_ROWS = 0.05
# A column counts as rounded if its distinct values are at most this share of its rows.
_ROUNDED = 0.9
# Rows fill a grid if it has at most this many cells for each of them.
_GRID_ROOM = 4


def is_constant(rows: Array) -> Array:
    """For each column. A range of a few units in the last place is the residue of arithmetic."""
    return np.ptp(rows, axis=0) <= 4 * np.spacing(np.abs(rows).max(axis=0))


def row_keys(rows: Array) -> Array:
    """A 64-bit hash of each row, since those sort many times faster than rows."""
    keys = np.zeros(len(rows), np.uint64)
    for column in rows.T:
        keys ^= np.where(np.isnan(column), np.nan, column + 0.0).view(np.uint64)
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            keys = (keys ^ (keys >> np.uint64(31))) * np.uint64(factor)
    return keys


def tied_columns(rows: Array) -> list[int]:
    """Columns in which equal values are common."""
    pairs = len(rows) * (len(rows) - 1)
    tallies = (np.unique(column, return_counts=True)[1] for column in rows.T)
    return [j for j, tally in enumerate(tallies) if tally @ (tally - 1) >= _TIED_PAIRS * pairs]


def _is_finely_measured(column: Array) -> bool:
    """Whether its distinct values are far from filling a rounding grid."""
    gaps = np.diff(np.unique(column[~np.isnan(column)]))
    return bool(len(gaps) and np.median(gaps) > 4 * gaps.min())


def fill_a_grid(distinct: Array) -> bool:
    """Whether a few coarse columns tell these distinct rows apart, and leave little room for more.

    Rows then repeat of themselves, however fine the columns that are computed from those.
    """
    sizes = np.array([len(np.unique(column)) for column in distinct.T])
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


def are_clumps(counts: Array) -> Array:
    """Which distinct rows are so common, as all zeros may be, that they are no mere copies."""
    is_large = counts > max(0.05 * counts.sum(), 3 * np.median(counts))
    return is_large | (counts > 8 * np.quantile(counts, 0.95))


def merge_copies(rows: Array, mass: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """The positions of the rows that are no copies of earlier ones, and their total weights.

    Rows that are equal by chance, as coarse values often are, stay. So do those of a clump.
    """
    _, first, group, counts = np.unique(row_keys(rows), True, True, True)
    if len(first) == len(rows) or fill_a_grid(rows[first]):
        return np.arange(len(rows)), mass
    rare_by_chance = len(np.unique(row_keys(generator.permuted(rows, axis=0)))) > 0.95 * len(rows)
    if not (
        rare_by_chance or (np.mean(counts > 1) > 0.2 and any(map(_is_finely_measured, rows.T)))
    ):
        return np.arange(len(rows)), mass
    owners = np.where(are_clumps(counts)[group], np.arange(len(rows)), first[group])
    kept = np.unique(owners)
    return kept, np.bincount(owners, mass)[kept]


def warn_of_ties(rows: Array, names: Sequence[object], consequence: str) -> None:
    """Warn if columns are heavily tied or many rows are repeated."""
    findings = []
    if tied := tied_columns(rows):
        findings.append(f"there are many ties in {listed(names[j] for j in tied)}")
    repeats = len(rows) - len(np.unique(row_keys(rows)))
    if repeats >= _REPEATED_ROWS * len(rows):
        findings.append(f"{repeats} of {len(rows)} rows are duplicates (ties in every column)")
    if findings:
        message = " and ".join(findings)
        warnings.warn(f"{message[0].upper()}{message[1:]}. {consequence}", TiesWarning, 4)


def jittered(rows: Array, generator: np.random.Generator) -> Array:
    """Add uniform noise, one rounding step wide, to each rounded column.

    The step is the median gap between the column's distinct values.
    """
    result = rows.copy()
    for j, column in enumerate(rows.T):
        distinct = np.unique(column)
        if 1 < len(distinct) <= _ROUNDED * len(column):
            result[:, j] += np.median(np.diff(distinct)) * generator.uniform(-0.5, 0.5, len(rows))
    return result
