"""Choosing the blocks of a table: a clear link joins its columns, and a weak one must pay."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from svskde.blockkde.columns.association import Associations
from svskde.blockkde.columns.training import Training
from svskde.blockkde.fitting.block_fit import BlockFitter, Recipe
from svskde.blockkde.fitting.scales import FoldedTable
from svskde.numerics.smooth_test import SmoothTest, has_triples
from svskde.numerics.types import Array, Columns

# The share of a progress bar that this search gets.
SEARCH_PERCENT = 20
_PAIR_ROWS, _TRIPLE_ROWS, _MOST_TRIPLES = 30_000, 5000, 5000
# The chance of a weak link between any two independent columns, and that among any three.
_FALSE_LINK = 0.05


def choose_blocks(
    table: FoldedTable,
    fitter: BlockFitter,
    training: Training,
    varied: Columns,
    numbers: list[int],
    ruled: Sequence[Columns],
    recipe: Recipe,
) -> tuple[list[Columns], list[Columns]]:
    """The blocks of the `varied` columns, and all that were tried. Each of `ruled` stays together.

    `numbers` are the columns whose values have an order. Cross-validation never parts columns that
    are clearly linked: a small block fits a thin curve so well that it would give up any link.
    """
    worth = table.folds.worth
    for done, j in enumerate(varied, 1):
        fitter.trial((j,))
        if training.progress:
            training.progress(SEARCH_PERCENT * done // (len(varied) + 1), 100)
    if not (recipe.blocks and varied):
        return ([varied] if varied else [],) * 2

    rows, is_label = training.rows[:, varied], [j not in numbers for j in varied]
    worths = np.broadcast_to(table.folds.pair_worths, (len(training.labels),) * 2)[
        np.ix_(varied, varied)
    ]
    p_values = Associations(rows, training.mass, is_label, worths, _PAIR_ROWS).p_values
    triples = _triples(rows, training, worth) if recipe.triples else {}

    def groups(joined: Sequence[Columns], pair_level: float, triple_level: float) -> list[Columns]:
        of_three = (triple for triple, p_value in triples.items() if p_value < triple_level)
        links = [*np.argwhere(p_values < pair_level).tolist(), *of_three]
        return linked_groups(varied, [*joined, *(tuple(varied[k] for k in own) for own in links)])

    def total(blocks: list[Columns]) -> float:
        return sum(table.total(fitter.trial(block).held_out) for block in blocks)

    threshold = _threshold(worth, len(varied))
    chosen = strong = groups(ruled, math.exp(-threshold), math.exp(-threshold))
    # Weaker links must pay by a margin. Some show in no pair, and only add up over all of them.
    weak = groups(strong, _FALSE_LINK / max(math.comb(len(varied), 2), 5), _FALSE_LINK)
    unions = [group for group in weak if group not in strong]
    if len(strong) > 1 and varied not in unions:
        gain = fitter.gaussian_total(varied) - sum(map(fitter.gaussian_total, strong))
        unions += [varied] * (gain > threshold / 2)
    for union in unions:
        parts = [block for block in chosen if block[0] in union]
        if total([union]) > total(parts) + threshold / 2:
            chosen = [*(block for block in chosen if block not in parts), union]
    return sorted(chosen), [*strong, *unions]


def linked_groups(columns: Columns, links: Sequence[Columns]) -> list[Columns]:
    """The groups of these columns that a chain of links connects."""
    groups = DisjointSet(columns)
    for first, *others in links:
        for other in others:
            groups.merge(first, other)
    return sorted(tuple(sorted(group)) for group in groups.subsets())


def _triples(rows: Array, training: Training, worth: float) -> dict[Columns, float]:
    """The p-values of the most dependent triples, allowing for how many there are."""
    if not has_triples(rows.shape[1]):
        return {}
    # The test takes its rows for independent, so it gets no more than they are worth.
    kept = np.linspace(0, len(rows) - 1, min(math.ceil(worth), len(rows), _TRIPLE_ROWS)).astype(int)
    sample, mass = rows[kept], training.mass[kept] / training.mass[kept].sum()
    # A random value in each gap adds no dependence, where a common mark for gaps would.
    for column, whole in zip(sample.T, rows.T, strict=True):
        is_gap = np.isnan(column)
        column[is_gap] = training.generator.choice(whole[~np.isnan(whole)], is_gap.sum())
    links = SmoothTest(sample, mass, training.generator).links(_MOST_TRIPLES, orders=(3,))
    return {link.columns: math.exp(link.log_p) for link in links}


def _threshold(count: float, size: int) -> float:
    """The gain in total log likelihood, or the −log p, that counts as dependence.

    Independent variables reach t with a chance of about exp(−t). This t makes a false link, over
    all pairs, about as likely as 2/N: rare, and rarer as the data grow.
    """
    return math.log(max(math.comb(size, 2), 1) * max(count / 2, 10))
