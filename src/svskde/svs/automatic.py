"""Choosing the block, τ and h with no budget. The density is the paper's, but this search is ours.

1. The smooth test proposes the pairs and triples that are clearly dependent.
2. The block takes in one such link at a time, for as long as that pays in cross-validation.
3. Each variable's kernel width is tuned, and the widths are rounded to whole τ.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import islice
from operator import mul

import numpy as np

from svskde.numerics.kinship import Kinship
from svskde.numerics.smooth_test import Link, SmoothTest
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import effective_size
from svskde.svs.significance import rows_to_test
from svskde.svs.validation import Score, Validation
from svskde.svs.whitening import WHITENINGS

#: The chance that a table with no dependence has any link at all.
LEVEL = 0.025
#: The strongest links are kept, and the search tries the strongest of those.
MOST_LINKS, _MOST_TRIED = 200_000, 1000
# At each step, the strongest links that touch the block are tried, and the strongest that do not.
_TOUCHING, _APART = 4, 1
# Widths move by this factor. Ties would drive them to zero, so they stop at a share of the
# marginal bandwidth.
_STEP, _NARROWEST, _MOST_STEPS = 2 ** (1 / 6), 0.05, 100
# Wide kernels blur a fine pattern away, and give no hint of it. So narrow ones are tried too.
_STARTS = 1.0, 1 / 2, 1 / 4, 1 / 8
# The marginals' bias adds to the block's. So among many of them, its best kernel is narrower.
_MOST_NARROWING = 0.2
_ROUNDING, _MOST_TAU = 0.04, 1e12


@dataclass(frozen=True, eq=False)
class Choice:
    tau: Array
    bandwidth: float


@dataclass(frozen=True, eq=False)
class _Block:
    """`widths` has a kernel S.D. for every variable. Outside `columns` it is the marginal one."""

    columns: Columns
    widths: Array

    @property
    def own_widths(self) -> Array:
        return self.widths[list(self.columns)]

    def scaled(self, moving: Sequence[int], factor: float) -> "_Block":
        widths = self.widths.copy()
        widths[list(moving)] *= factor
        return _Block(self.columns, widths)


def clear_links(
    rows: Array, mass: Array, kinship: Kinship, scaling: str | None, generator: np.random.Generator
) -> list[Link]:
    """The pairs and triples that pass the test, strongest first. `rows` are in their own units."""

    def passing(tested: Array) -> list[Link]:
        return SmoothTest(tested, mass, generator, kinship).links(MOST_LINKS, level=LEVEL)

    links = passing(rows)
    # Whitening leaks far-out values into other columns. If those were independent, that is no link.
    if links and scaling in WHITENINGS:
        return passing(rows_to_test(rows, mass, scaling, generator))
    return links


def choose(links: Sequence[Link], validation: Validation, marginal_bandwidths: Array) -> Choice:
    tried = [link.columns for link in links[:_MOST_TRIED]]
    validation = validation.without_strays(set().union(*tried), marginal_bandwidths)
    search = _Search(validation, marginal_bandwidths)
    block = _Block((), marginal_bandwidths)
    while larger := search.grown(block, tried):
        block = larger
    tau = np.zeros(len(marginal_bandwidths), np.int64)
    if not block.columns:
        return Choice(tau, math.nan)

    tuned = reduce(search.tuned, [(j,) for j in block.columns], block)
    if found := search.agreed(tuned, search.apart(block.columns)):
        block, _ = found
    narrowing = 1 - _MOST_NARROWING * (1 - len(block.columns) / len(tau))
    tau[list(block.columns)], bandwidth = whole_sharpness(narrowing * block.own_widths)
    return Choice(tau, bandwidth)


def whole_sharpness(widths: Array) -> tuple[Array, float]:
    """The smallest τ, and the h, for which each h / √τ_j is within 4% of its width.

    >>> whole_sharpness(np.array([0.3, 0.6]))[0].tolist()
    [4, 1]
    """
    ratios = (widths.max() / widths) ** 2
    if ratios.max() > _MOST_TAU:
        raise ValueError("The columns' units differ too much for one bandwidth. Scale them first.")
    least = 1
    while True:
        tau = np.round(least * ratios)
        bandwidth = np.exp(np.mean(np.log(widths * np.sqrt(tau))))
        if np.abs(bandwidth / np.sqrt(tau) / widths - 1).max() <= _ROUNDING:
            return tau.astype(np.int64), float(bandwidth)
        least += 1


def _candidates(block: Columns, links: Sequence[Columns]) -> list[Columns]:
    """The blocks that one more link would give, for the strongest links."""
    inside = set(block)

    def joined(own: Iterable[Columns], most: int) -> list[Columns]:
        blocks = (tuple(sorted(inside.union(link))) for link in own if not inside.issuperset(link))
        return list(islice(dict.fromkeys(blocks), most))

    touching = joined((link for link in links if inside.intersection(link)), _TOUCHING)
    apart = joined(
        (link for link in links if inside.isdisjoint(link)), _APART if block else _TOUCHING
    )
    return touching + apart


class _Search:
    def __init__(self, validation: Validation, marginal_bandwidths: Array) -> None:
        self._validation, self._marginal_bandwidths = validation, marginal_bandwidths
        self._marginal = cache(lambda j: validation.score((j,), marginal_bandwidths[[j]]))

    def apart(self, columns: Iterable[int]) -> Score:
        """The score of the product of these variables' marginals."""
        return reduce(mul, map(self._marginal, columns))

    def _likelihood(self, block: _Block) -> float:
        if (block.widths < _NARROWEST * self._marginal_bandwidths).any():
            return -math.inf
        return self._validation.likelihood(block.columns, block.own_widths)

    def tuned(self, block: _Block, moving: Columns) -> _Block:
        """Widen or narrow the `moving` kernels together, for as long as the likelihood rises."""
        best = self._likelihood(block)
        for factor in (_STEP, 1 / _STEP):
            start = block
            while True:
                trial = block.scaled(moving, factor)
                if not (value := self._likelihood(trial)) > best:
                    break
                block, best = trial, value
            if block is not start:
                break
        return block

    def _joined(self, block: _Block, columns: Columns) -> _Block:
        """A larger block. Its new kernels start as wide, for their marginals, as the others."""
        if block.columns:
            ratios = block.own_widths / self._marginal_bandwidths[list(block.columns)]
            factor = np.exp(np.log(ratios).mean())
        else:
            # Scott's rule for these variables, over that for one.
            factor = effective_size(self._validation.mass) ** (1 / 5 - 1 / (len(columns) + 4))
        new = [j for j in columns if j not in block.columns]
        usual = _Block(columns, block.widths).scaled(new, factor)
        start = max((usual.scaled(columns, own) for own in _STARTS), key=self._likelihood)
        return self.tuned(start, columns)

    def agreed(self, block: _Block, old: Score) -> tuple[_Block, float] | None:
        """The block at the widest kernels that beat `old` by both criteria, and its gain.

        Likelihood alone takes too many variables, and widens the kernels to reach far-out rows.
        LSCV alone ignores those rows.
        """
        for _ in range(_MOST_STEPS):
            new = self._validation.score(block.columns, block.own_widths)
            if not (gain := self._validation.likelihood_gain(new, old)) > 0:
                break
            if self._validation.lscv_gain(new, old) > 0:
                return block, gain
            block = block.scaled(block.columns, 1 / _STEP)
        return None

    def grown(self, block: _Block, links: Sequence[Columns]) -> _Block | None:
        """The best larger block that pays, if any does."""
        before = [self._score(block.columns, block)] if block.columns else []
        trials = []
        for columns in _candidates(block.columns, links):
            old = reduce(mul, before, self.apart(j for j in columns if j not in block.columns))
            if found := self.agreed(self._joined(block, columns), old):
                trials.append(found)
        best_first = (larger for larger, _ in sorted(trials, key=lambda trial: -trial[1]))
        return next((larger for larger in best_first if self._is_dependent(block, larger)), None)

    def _score(self, columns: Columns, block: _Block) -> Score:
        return self._validation.score(columns, block.widths[list(columns)])

    def _is_dependent(self, block: _Block, larger: _Block) -> bool:
        """Whether the gain comes from joining, and not merely from other kernel widths."""
        parts = [block.columns, *((j,) for j in larger.columns if j not in block.columns)]
        joint = self._score(larger.columns, larger)
        apart = reduce(mul, (self._score(part, larger) for part in parts if part))
        gains = self._validation.likelihood_gain, self._validation.lscv_gain
        return any(gain(joint, apart) > 0 for gain in gains)
