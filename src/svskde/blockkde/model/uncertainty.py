"""Imputations that carry the model's own uncertainty, as multiple imputation needs.

A refit for each seed would be slow. Instead, each column with gaps is regressed on the others, and
the seed draws that regression's parameters from their posterior, as mice does. The ratio of the
drawn regression to the model's then chooses among several of the model's own draws for a row.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from svskde.blockkde.columns.variable import CATEGORY, Variable
from svskde.blockkde.model import draws
from svskde.blockkde.model.density import TableDensity
from svskde.numerics.types import Array

_CANDIDATES, _BATCH_ROWS = 16, 10_000
_MOST_ROWS, _MOST_LABELS = 20_000, 8
# Keeps a column that the others settle from having no residual at all.
_LEAST_VARIANCE = 1e-3


@dataclass(frozen=True, eq=False)
class _Regression:
    """A row's features, times `weights`, give its residual."""

    weights: Array
    variance: float

    def logs(self, features: Array) -> Array:
        return -((features @ self.weights) ** 2) / (2 * self.variance)


def proper_fill(
    density: TableDensity, fitted: Array, points: Array, generator: np.random.Generator
) -> Array:
    """Like `draws.fill`, from a model that is as far from this one as the `fitted` rows allow."""
    fitted, rows = fitted[:: (step := -(-len(fitted) // _MOST_ROWS))], points.copy()
    gappy = np.flatnonzero(np.isnan(points).any(axis=0)).tolist()
    regressions = list(_regressions(density, fitted, step, gappy, generator))
    for start in range(0, len(points), _BATCH_ROWS):
        batch = points[start : start + _BATCH_ROWS]
        candidates = draws.fill(density, batch, generator, _CANDIDATES)
        features, logs = _features(density, fitted, candidates)[0], np.zeros(len(candidates))
        for j, usual, drawn in regressions:
            is_gap = np.isnan(batch[:, j]).repeat(_CANDIDATES)
            logs[is_gap] += drawn.logs(features[is_gap]) - usual.logs(features[is_gap])
        picks = (logs + generator.gumbel(size=len(logs))).reshape(len(batch), -1).argmax(axis=1)
        rows[start : start + len(batch)] = candidates[_CANDIDATES * np.arange(len(batch)) + picks]
    return rows


def _regressions(
    density: TableDensity,
    fitted: Array,
    step: int,
    gappy: list[int],
    generator: np.random.Generator,
) -> Iterator[tuple[int, _Regression, _Regression]]:
    """For each feature of a gappy column: the column, the model's regression, and a drawn one.

    The model's sees only the column's own block, but other blocks may matter after all. Each of the
    `fitted` rows stands for `step` of them.
    """
    features, owners = _features(density, fitted, fitted)
    for j in gappy:
        own = features[~np.isnan(fitted[:, j])]
        squares, count = step * own.T @ own, step * len(own)
        block = next(columns for columns in density.block_columns if j in columns)
        for k in np.flatnonzero(owners == j).tolist():
            partners = np.isin(owners, [-1, *block]) & (owners != j)
            usual = _regression(squares, count, k, partners, None)
            yield j, usual, _regression(squares, count, k, owners != j, generator)


def _regression(
    squares: Array, count: int, target: int, is_used: Array, generator: np.random.Generator | None
) -> _Regression:
    """From the features' sums of products. With a generator, it is a draw from the posterior."""
    # The prior keeps a regression on many columns within bounds. The constant has none.
    prior = np.full(is_used.sum(), 1 + len(squares) ** 2 / count)
    prior[0] = 0
    covariance = np.linalg.inv(squares[np.ix_(is_used, is_used)] + np.diag(prior))
    weights = np.eye(len(squares))[target]
    weights[is_used] = -covariance @ squares[is_used, target]
    variance = max(weights @ squares[target] / count, _LEAST_VARIANCE)
    if generator:
        variance *= count / generator.chisquare(count)
        noise = np.linalg.cholesky(covariance) @ generator.standard_normal(len(covariance))
        weights[is_used] += np.sqrt(variance) * noise
    return _Regression(weights, variance)


def _features(density: TableDensity, fitted: Array, rows: Array) -> tuple[Array, Array]:
    """A constant and each column's features, and the column that each belongs to."""
    parts = list(map(_of_column, density.variables, fitted.T, rows.T))
    owners = np.repeat(np.arange(len(parts)), [own.shape[1] for own in parts])
    return np.column_stack([np.ones(len(rows)), *parts]), np.append(-1, owners)


def _of_column(variable: Variable, fitted: Array, column: Array) -> Array:
    """Standardised indicators of the commoner labels, or else normal scores. A gap's are zero."""
    values, counts = np.unique(fitted[~np.isnan(fitted)], return_counts=True)
    if len(values) < 2:
        return np.empty((len(column), 0))
    shares = counts / counts.sum()
    if variable.kind != CATEGORY:
        scores = np.interp(column, values, ndtri(np.cumsum(shares) - shares / 2))
        return np.nan_to_num(scores)[:, None]
    common = np.argsort(-counts, kind="stable")[1:_MOST_LABELS]
    deviations = (column[:, None] == values[common]) - shares[common]
    return ~np.isnan(column)[:, None] * deviations / np.sqrt(shares[common] * (1 - shares[common]))
