"""Finding equal values."""

import numpy as np

from svskde.numerics.types import Array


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
