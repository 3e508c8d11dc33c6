"""Neyman's smooth test of independence on ranks, for every pair and triple of columns at once.

Each column's ranks give a few orthonormal functions, its features. If columns are independent, a
product of one feature from each has mean zero. So the squared means of such products, each divided
by its variance, add up to about chi-squared.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.special import chdtri, gammaln, log_ndtr, xlogy

from svskde.numerics.kinship import UNRELATED, Kinship
from svskde.numerics.types import Array, Columns

#: With more columns, triples are not searched: their number grows with the cube.
MOST_COLUMNS_FOR_TRIPLES = 100
#: Nor are fine patterns, which take 16 times the work of the other tests of a pair.
MOST_COLUMNS_FOR_FINE_PATTERNS = 200
_PRODUCTS_AT_ONCE = 2**21
# A statistic is damped as it nears this many times the number of rows. It was set by simulation.
_REACH = 4


def random_ranks(rows: Array, mass: Array, generator: np.random.Generator) -> Array:
    """A (d, N) array of weighted ranks, from −1 to 1.

    Ties are broken at random, so that the test's size does not depend on a column's distribution.
    """
    order = np.lexsort([generator.random(rows.T.shape), rows.T])
    ranks, shares = np.empty(order.shape), mass[order]
    np.put_along_axis(ranks, order, 2 * np.cumsum(shares, axis=1) - shares - 1, axis=1)
    return ranks


def polynomials(ranks: Array, mass: Array, degree: int) -> Array:
    """A (d, degree, N) array of polynomials in the ranks, orthonormal under `mass`."""
    found = [np.ones_like(ranks)]
    for _ in range(degree):
        rest = ranks * found[-1]
        # Orthogonal polynomials obey a recurrence of three terms.
        for lower in found[-2:]:
            rest -= ((rest * lower) @ mass)[:, None] * lower
        found.append(_normalised(rest, mass))
    return np.stack(found[1:], axis=1)


def cosines(ranks: Array, mass: Array, degree: int) -> Array:
    """The same for cosines of 1, 2, 3, ... half turns. Polynomials so high would soar at the ends.

    Under uneven weights they are only nearly orthogonal.
    """
    waves = chebvander(np.cos(np.pi * (ranks + 1) / 2), degree).transpose(0, 2, 1)[:, 1:]
    return np.ascontiguousarray(_normalised(waves - (waves @ mass)[..., None], mass))


def _normalised(features: Array, mass: Array) -> Array:
    norms = np.sqrt(features**2 @ mass)
    # With very few rows, there are no features of the higher degrees.
    return features / np.where(norms > 1e-8, norms, np.inf)[..., None]


@dataclass(frozen=True)
class _Family:
    """Tests of one kind of features. Each box has the highest degree for each column of a link.

    Each box gets `share` parts of the level, under Bonferroni's rule.
    """

    basis: Callable[[Array, Array, int], Array]
    boxes: tuple[Columns, ...]
    share: float = 1.0

    @property
    def order(self) -> int:
        return len(self.boxes[0])

    @property
    def degree(self) -> int:
        return max(self.boxes[-1])


# A trend shows best in degree 1 alone, a ring or a funnel needs 2, and finer shapes need 4.
_PAIRS = _Family(polynomials, ((1, 1), (2, 2), (4, 4)))
_TRIPLES = _Family(polynomials, ((1, 1, 1), (2, 2, 2)))
# Chequers, waves along either column, and spirals. They are rarer, so they get less of the level.
_FINE_PAIRS = _Family(cosines, ((8, 8), (16, 2), (2, 16), (16, 16)), 0.25)


def has_triples(size: int) -> bool:
    return size <= MOST_COLUMNS_FOR_TRIPLES


def has_fine_patterns(size: int) -> bool:
    return size <= MOST_COLUMNS_FOR_FINE_PATTERNS


def _families(size: int) -> list[_Family]:
    searched = {_PAIRS: True, _TRIPLES: has_triples(size), _FINE_PAIRS: has_fine_patterns(size)}
    return [family for family, is_on in searched.items() if is_on and family.order <= size]


def product_count(size: int) -> int:
    """How many products the test takes of each row of this many columns."""
    return sum(math.comb(size, own.order) * own.degree**own.order for own in _families(size))


def log_tail(statistics: Array, freedom: int) -> Array:
    """log P(χ² > statistic), for one or an even number of degrees of freedom, at any size."""
    if freedom == 1:
        return math.log(2) + log_ndtr(-np.sqrt(statistics))
    halves, powers = statistics[..., None] / 2, np.arange(freedom // 2)
    return np.logaddexp.reduce(xlogy(powers, halves) - gammaln(powers + 1) - halves, axis=-1)


@dataclass(frozen=True)
class Link:
    """A pair or a triple. `log_p` is the log of its p-value, allowing for all the other tests."""

    log_p: float
    columns: Columns


class SmoothTest:
    """The tests of one table. `mass` holds the rows' weights, which sum to one."""

    def __init__(
        self, rows: Array, mass: Array, generator: np.random.Generator, kinship: Kinship = UNRELATED
    ) -> None:
        self._ranks, self._mass, self._kinship = random_ranks(rows, mass, generator), mass, kinship
        self._families = _families(rows.shape[1])
        self._features: dict[object, Array] = {}

    def links(
        self,
        most: int,
        among: Columns | None = None,
        level: float = math.inf,
        orders: Columns = (2, 3),
    ) -> list[Link]:
        """The `most` strongest links with a p-value below `level`, strongest first.

        With `among`, only links within those columns count. Their `log_p` stay the same.
        """
        chosen = np.arange(len(self._ranks)) if among is None else np.array(among, int)
        best: dict[Columns, float] = {}
        for family in self._families:
            if family.order in orders and family.order <= len(chosen):
                log_p, groups = self._strongest(family, chosen, most, level)
                for own, columns in zip(log_p.tolist(), map(tuple, groups.tolist()), strict=True):
                    best[columns] = min(own, best.get(columns, math.inf))
        return [
            Link(best[columns], columns) for columns in sorted(best, key=best.__getitem__)[:most]
        ]

    def total(self, among: Columns | None = None) -> float:
        """The sum of every pair's and triple's statistic, each with all its polynomials."""
        chosen = np.arange(len(self._ranks)) if among is None else np.array(among, int)
        families = (f for f in self._families if f.basis is polynomials and f.order <= len(chosen))
        return float(sum(sums[-1].sum() for f in families for sums, _, _ in self._scan(f, chosen)))

    def _strongest(
        self, family: _Family, chosen: Array, most: int, level: float
    ) -> tuple[Array, Array]:
        """The `log_p` and the columns of the best links. The scan keeps no others."""
        shares = sum(len(own.boxes) * own.share for own in self._families)
        tests = math.comb(len(self._ranks), family.order) * shares / family.share
        freedoms = [math.prod(box) for box in family.boxes]
        least = chdtri(freedoms, min(level / tests, 1.0))
        # Far out, the true tail is heavier than chi-squared's, and more so with few or uneven rows.
        squares = self._mass @ self._mass
        plain_reach = _REACH * squares**2 / np.sum(self._mass**4)
        log_p, groups = np.empty(0), np.empty((0, family.order), int)
        for sums, inflations, own_groups in self._scan(family, chosen):
            reach = plain_reach / (3 * inflations - 2)
            damped = reach * np.log1p(sums / reach)
            last = max(len(own_groups) - most, 0)
            cuts = np.maximum(least, np.partition(damped, last, axis=1)[:, last])
            near = (damped >= cuts[:, None]).any(axis=0)
            tails = np.min(list(map(log_tail, damped[:, near], freedoms)), axis=0)
            log_p = np.append(log_p, tails + math.log(tests))
            kept = np.argsort(log_p, kind="stable")[:most]
            log_p, groups = log_p[kept], np.vstack([groups, own_groups[near]])[kept]
        return log_p, chosen[groups]

    def _scan(self, family: _Family, chosen: Array) -> Iterator[tuple[Array, Array | float, Array]]:
        """In parts: each box's statistics, how much kinship inflates them, and their columns."""
        everything, mass = self._features_of(family), self._mass
        features = everything[chosen, : family.degree]
        products = _pair_means if family.order == 2 else _triple_means
        # Weights that follow the values, or a linked pair within a triple, spread a product more.
        is_spread = family.order == 3 or np.ptp(mass) > 0
        squares = features**2 if is_spread else None
        spreads = (features**2 @ mass**2 / (mass @ mass))[..., None].clip(1e-6)
        of_all = self._kinship.likeness(everything[:, : family.degree], mass)
        kin = [(own[chosen], weights) for own, weights in of_all if len(weights)]
        for part, groups in _parts(len(chosen), family):
            variances = mass @ mass
            if squares is not None:
                expected = products(spreads, np.array([variances]), part)
                variances = np.maximum(products(squares, mass**2, part), expected)
            added = np.maximum(sum(products(own, weights, part) for own, weights in kin), 0)
            terms = products(features, mass, part) ** 2 / (variances + added)
            boxes = (terms[tuple(map(slice, box))] for box in family.boxes)
            sums = np.array([box.sum(axis=tuple(range(family.order))) for box in boxes])
            yield sums, 1 + added[(0,) * family.order] / (mass @ mass) if kin else 1.0, groups

    def _features_of(self, family: _Family) -> Array:
        if family.basis not in self._features:
            degree = max(own.degree for own in self._families if own.basis is family.basis)
            self._features[family.basis] = family.basis(self._ranks, self._mass, degree)
        return self._features[family.basis]


def _parts(size: int, family: _Family) -> Iterator[tuple[slice, Array]]:
    """Ranges of first columns, each with its links. Memory then grows only as `size` does."""
    if family.order == 3:
        yield slice(0, size), _triples(size)
        return
    step = max(1, _PRODUCTS_AT_ONCE // (size * family.degree**2))
    for start in range(0, size - 1, step):
        stop = min(start + step, size - 1)
        pairs = np.triu_indices(stop - start, 1, size - start)
        yield slice(start, stop), start + np.column_stack(pairs)


def _pair_means(features: Array, mass: Array, firsts: slice) -> Array:
    """A (degree, degree, pairs) array, of each of the `firsts` with each later column."""
    _, degree, count = features.shape
    left, right = features[firsts] * mass, features[firsts.start :]
    means = left.reshape(-1, count) @ right.reshape(-1, count).T
    means = means.reshape(len(left), degree, len(right), degree).transpose(1, 3, 0, 2)
    is_pair = np.arange(len(left))[:, None] < np.arange(len(right))
    return np.ascontiguousarray(means[:, :, is_pair])


def _triple_means(features: Array, mass: Array, _: slice) -> Array:
    """A (degree, degree, degree, triples) array, in the order of `_triples`."""
    size, degree, count = features.shape
    flat, parts = features.reshape(size * degree, count), []
    for middle in range(1, size - 1):
        start, stop = middle * degree, (middle + 1) * degree
        means = (flat[:start, None] * (flat[start:stop] * mass)).reshape(-1, count) @ flat[stop:].T
        means = means.reshape(middle, degree, degree, -1, degree).transpose(1, 2, 4, 0, 3)
        parts.append(means.reshape(degree, degree, degree, -1))
    return np.concatenate(parts, axis=-1)


@lru_cache(maxsize=4)
def _triples(size: int) -> Array:
    """Every triple, by its middle column, as the rows of an array."""
    middle, first, last = np.ogrid[:size, :size, :size]
    return np.argwhere((first < middle) & (middle < last))[:, [1, 0, 2]]
