"""Finding equal values, and spreading them over the interval that rounding hid."""

import warnings
from collections.abc import Sequence

import numpy as np

from svskde.core.errors import TiesWarning, listed
from svskde.core.types import Array

# A column is tied if two random rows agree in it this often: about 20 distinct values or fewer.
_TIED_PAIRS = 0.05
_REPEATED_ROWS = 0.05
# A column counts as rounded if its distinct values are at most this share of its rows.
_ROUNDED = 0.9


def tied_columns(rows: Array) -> list[int]:
    """Columns in which equal values are common."""
    pairs = len(rows) * (len(rows) - 1)
    tallies = (np.unique(column, return_counts=True)[1] for column in rows.T)
    return [j for j, tally in enumerate(tallies) if tally @ (tally - 1) >= _TIED_PAIRS * pairs]


def merge_repeats(rows: Array, mass: Array) -> tuple[Array, Array]:
    """Keep the first of each set of equal rows, with their total weight."""
    _, first, group = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return rows[first[order]], np.bincount(group.ravel(), mass)[order]


def warn_of_ties(rows: Array, names: Sequence[object], consequence: str) -> None:
    """Warn if columns are heavily tied or many rows are repeated."""
    findings = []
    if tied := tied_columns(rows):
        findings.append(f"there are many ties in {listed(names[j] for j in tied)}")
    repeats = len(rows) - len(np.unique(rows, axis=0))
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
