"""Summaries of weighted rows."""

import numpy as np

from svskde.numerics.types import Array


def effective_size(mass: Array) -> float:
    """Kish's effective number of rows, for weights that sum to one."""
    return float(1 / (mass @ mass))


def normalised(weights: Array) -> Array:
    return weights / weights.sum()


def sample_of_rows(
    mass: Array, most: int | None, generator: np.random.Generator
) -> tuple[Array, Array]:
    """The positions of at most so many rows, in order, and weights by which they stand for all.

    This is priority sampling (Duffield, Lund and Thorup, 2007). A heavy row is always taken, and
    lighter ones are taken in proportion to their weights.
    """
    if most is None or len(mass) <= most:
        return np.arange(len(mass)), normalised(mass)
    priorities = mass / (1 - generator.random(len(mass)))
    order = np.argsort(-priorities)
    chosen = np.sort(order[:most])
    return chosen, normalised(np.maximum(mass[chosen], priorities[order[most]]))


def mean_and_error(values: Array, mass: Array, units: Array | None) -> tuple[float, float]:
    """A weighted mean and its standard error. Rows of one of the `units` may err alike."""
    units = np.arange(len(values)) if units is None else units
    mean, shares = mass @ values, np.bincount(units, mass)
    totals = np.bincount(units, mass * (values - mean))
    return float(mean), float(np.sqrt(totals @ totals / np.maximum(1 - shares @ shares, 1e-9)))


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
