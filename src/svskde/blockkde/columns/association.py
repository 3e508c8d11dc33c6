"""Dependence between two columns of any kind, from correlations of a few features of each."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import legendre
from scipy.special import chdtrc

from svskde.numerics.types import Array
from svskde.numerics.weights import effective_size, uniform_scores

_DEGREE = 4
_MOST_LABELS = 60
# A rarer label's indicator is too far from normal for the test.
_LABEL_ROWS = 4
_MOST_ROWS = 5000
# A link that rests on fewer rows than about this may be a fluke.
_FLUKE_ROWS = 5.0
_CODE_FACTOR, _CODE_MARGIN = 1.5, 0.1


class Associations:
    """`p_values` test each pair for independence, on the rows that hold both columns.

    The rows count for at most `worth` independent ones, which may differ by the pair.
    """

    def __init__(
        self,
        rows: Array,
        mass: Array,
        is_label: Sequence[bool],
        worth: Array | float = np.inf,
        most_rows: int = _MOST_ROWS,
    ) -> None:
        kept = slice(None, None, -(-len(rows) // most_rows))
        rows, mass = rows[kept], mass[kept] / mass[kept].sum()
        features = [_features(c, mass, label) for c, label in zip(rows.T, is_label, strict=True)]
        sizes = np.array([own.shape[1] for own in features])
        self._ends = np.cumsum(sizes)
        self._firsts = self._ends - sizes
        is_known, weighted = ~np.isnan(rows), np.hstack(features) * np.sqrt(mass[:, None])
        overlaps = np.maximum((is_known.T * mass) @ is_known, 1e-300)
        self._counts = np.minimum(effective_size(mass), worth) * overlaps
        shared_mass = overlaps.repeat(sizes, 0).repeat(sizes, 1)
        correlations = weighted.T @ weighted / shared_mass

        counts = self._counts.repeat(sizes, 0).repeat(sizes, 1)

        # A row or two that share two rare values would pass for a strong link, because such
        # products vary far more than the tests assume. So they count for little.
        variances = (weighted**2 / mass[:, None]).T @ weighted**2 / shared_mass
        is_fluke = counts * correlations**2 < _FLUKE_ROWS * variances
        most = np.where(is_fluke, np.sqrt(_FLUKE_ROWS / counts), np.inf)
        self._correlations = correlations.clip(-most, most)
        # Taking out each row's product with itself keeps the mean that chance gives a square.
        squares = correlations**2 - (variances - 1) / counts
        squares = squares.clip(0, np.maximum(self._correlations**2, 1 / counts))
        by_first = np.add.reduceat(squares[self._firsts], self._firsts, axis=1)
        by_all = np.add.reduceat(np.add.reduceat(squares, self._firsts), self._firsts, axis=1)
        # A trend shows most clearly in the first feature alone.
        tests = [
            chdtrc(1, self._counts * squares[np.ix_(self._firsts, self._firsts)]),
            chdtrc(sizes, self._counts * by_first),
            chdtrc(sizes, self._counts * by_first).T,
            chdtrc(np.outer(sizes, sizes), self._counts * by_all),
        ]
        # The sum of squared canonical correlations, less what chance adds.
        self.shared = by_all - np.outer(sizes, sizes) / self._counts
        self.p_values = np.minimum(len(tests) * np.min(tests, axis=0), 1.0)
        np.fill_diagonal(self.p_values, 1.0)

    def strength(self, first: int, second: int) -> float:
        """From 0 to 1: the two columns' largest canonical correlation, less what chance adds."""
        rows, columns = (slice(self._firsts[j], self._ends[j]) for j in (first, second))
        correlations = self._correlations[rows, columns]
        square = min(np.linalg.norm(correlations, 2) ** 2, 1.0)
        chance = min((sum(correlations.shape) - 1) / self._counts[first, second], 0.99)
        return float(np.sqrt(max(square - chance, 0) / (1 - chance)))


def code_columns(
    rows: Array, mass: Array, is_label: Sequence[bool], candidates: list[int], worth: float = np.inf
) -> list[int]:
    """Those candidates whose numbers are codes, such as of a state or a subject.

    Each value then tells much more about the other columns than a smooth function of it does.
    """
    if not candidates:
        return []
    size = rows.shape[1]
    found = Associations(
        np.hstack([rows, rows[:, candidates]]), mass, [*is_label, *[True] * len(candidates)], worth
    )
    codes = []
    for k, j in enumerate(candidates, size):
        others = (np.arange(size) != j) & (found.p_values[k, :size] < 1e-6)
        as_number, as_label = (found.shared[own, :size][others].sum() for own in (j, k))
        if as_label > _CODE_FACTOR * as_number + _CODE_MARGIN:
            codes.append(j)
    return codes


def _features(column: Array, mass: Array, is_label: bool) -> Array:
    """Orthonormal functions of a column with mean zero, and zero at its gaps. At least one."""
    is_known = ~np.isnan(column)
    values, mass = column[is_known], mass[is_known] / max(mass[is_known].sum(), 1e-300)
    distinct, repeats = np.unique(values, return_counts=True)
    if len(distinct) < 2:
        return np.zeros((len(column), 1))
    if is_label and len(distinct) > _MOST_LABELS:
        # Dealt into a few groups, all of the labels still show their links, and not just some.
        places = np.argsort(np.argsort(-repeats, kind="stable")) % _MOST_LABELS
        values = places[np.searchsorted(distinct, values)]
        distinct, repeats = np.unique(values, return_counts=True)
    if is_label:
        # Rare labels are pooled with the commonest, which has no indicator.
        common = np.argsort(-repeats, kind="stable")[1:]
        raw = values[:, None] == distinct[common[repeats[common] >= _LABEL_ROWS]]
    else:
        ranks = 2 * uniform_scores(values[:, None], mass)[:, 0] - 1
        degree = np.clip(
            (repeats >= _LABEL_ROWS).sum() - 1 + (repeats < _LABEL_ROWS).sum() // 4, 1, _DEGREE
        )
        raw = legendre.legvander(ranks, int(degree))[:, 1:]
    roots = np.sqrt(mass)[:, None]
    basis = np.linalg.qr(np.column_stack([np.ones(len(values)), raw]) * roots)[0][:, 1:]
    features = np.zeros((len(column), max(basis.shape[1], 1)))
    features[is_known, : basis.shape[1]] = basis / roots
    return features
