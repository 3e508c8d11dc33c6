"""Summaries of weighted rows."""

import numpy as np

from svskde.numerics.types import Array


def effective_size(mass: Array) -> float:
    """Kish's effective number of rows, for weights that sum to one."""
    return float(1 / (mass @ mass))


def quantiles(column: Array, mass: Array, levels: Array) -> Array:
    """Weighted quantiles. With equal weights they are NumPy's and R's default."""
    order = np.argsort(column, kind="stable")
    middles = np.cumsum(mass[order]) - mass[order] / 2
    return np.interp(middles[0] + levels * (middles[-1] - middles[0]), middles, column[order])


def uniform_scores(rows: Array, mass: Array) -> Array:
    """Each value's weighted mid-rank in its column, between 0 and 1."""
    scores = np.empty_like(rows)
    for j, column in enumerate(rows.T):
        group = np.unique(column, return_inverse=True)[1]
        totals = np.bincount(group, mass)
        scores[:, j] = (np.cumsum(totals) - totals / 2)[group]
    return np.clip(scores, 1e-12, 1 - 1e-12)
