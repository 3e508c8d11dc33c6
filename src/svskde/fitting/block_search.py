"""Choosing the blocks of a table: tests propose them, and cross-validation decides."""

import math
from collections.abc import Sequence

import numpy as np

from svskde.columns.association import Associations
from svskde.columns.training import Training
from svskde.fitting.block_fit import BlockFitter, Recipe
from svskde.fitting.dependence import CopulaScore
from svskde.fitting.merging import linked_groups, merge_greedily
from svskde.fitting.scales import FoldedTable
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import uniform_scores

# The share of a progress bar that this search gets.
SEARCH_PERCENT = 20
_MERGING_ROWS, _LINKING_ROWS = 1000, 30_000
_LARGEST_MERGE = 6
# Merges are tried between a variable and its few most dependent partners.
_PARTNERS, _PARTNER_LEVEL = 5, 0.1
# The chance of a weak link between any two independent columns.
_FALSE_LINK = 0.05
# If a Gaussian gains this much a row by joining several blocks, they are not tried apart.
_DECISIVE_GAIN = 0.2
# Columns that a test links are parted only if that gains this much in total log likelihood.
_BENEFIT_OF_DOUBT = 3.0


def choose_blocks(
    table: FoldedTable,
    fitter: BlockFitter,
    training: Training,
    numbers: list[int],
    ruled: Sequence[Columns],
    recipe: Recipe,
) -> tuple[list[Columns], list[Columns]]:
    """The blocks, and all that were tried. The columns of each of `ruled` stay together.

    `numbers` are the columns whose values have an order.
    """
    everything, worth = range(len(training.labels)), table.folds.worth
    varied = tuple(j for j in everything if table.measured((j,)) or table.tabled((j,)))
    is_label = [j not in numbers for j in everything]
    tests = Associations(
        training.rows, training.mass, is_label, table.folds.pair_worths, _LINKING_ROWS
    )
    threshold = _threshold(worth, len(varied))
    for done, j in enumerate(varied, 1):
        fitter.trial((j,))
        if training.progress:
            training.progress(SEARCH_PERCENT * done // (len(varied) + 1), 100)

    def groups(blocks: Sequence[Columns], level: float) -> list[Columns]:
        links = (tests.p_values < level) & recipe.linking
        return [group for group in linked_groups(blocks, links) if group[0] in varied]

    def total(blocks: list[Columns]) -> float:
        return sum(table.total(fitter.trial(block).held_out) for block in blocks)

    def gaussian_gain(union: Columns, parts: list[Columns]) -> float:
        return fitter.gaussian_total(union) - sum(map(fitter.gaussian_total, parts))

    merged = _merged(table, training, tests.p_values, threshold) if recipe.merging else []
    joined = _attached(table, varied, tests.p_values < math.exp(-threshold), tests.shared)
    small, tried, chosen = groups([*merged, *joined, *ruled], 0.0), [], []
    strong = groups(small, math.exp(-threshold))
    for group in strong:
        parts = [block for block in small if block[0] in group]
        is_dear = sum(len(block) > 1 for block in parts) > 1
        if is_dear and gaussian_gain(group, parts) > _DECISIVE_GAIN * table.test_count:
            parts = [group]
        chosen += parts if total(parts) > total([group]) + _BENEFIT_OF_DOUBT else [group]
        tried += [*parts, group]

    # Weaker links must pay by a margin. Some show in no pair, and only add up over all of them.
    unions = [
        g
        for g in groups(strong, _FALSE_LINK / max(math.comb(len(varied), 2), 5))
        if g not in strong
    ]
    if recipe.linking and len(strong) > 1 and varied not in unions:
        unions += [varied] * (gaussian_gain(varied, strong) > threshold / 2)
    for union in unions:
        parts = [block for block in chosen if block[0] in union]
        tried.append(union)
        if total([union]) > total(parts) + threshold / 2:
            chosen = [*(block for block in chosen if block not in parts), union]
    return sorted(chosen), list(dict.fromkeys(tried))


def _merged(
    table: FoldedTable, training: Training, p_values: Array, threshold: float
) -> list[Columns]:
    """Small blocks of measured columns, which a quick KDE of their ranks finds dependent."""
    measured = table.measured(tuple(range(len(p_values))))
    # Leaving one row out says little if its neighbours stay in.
    if table.folds.units is not None or not measured:
        return []
    part = training.generator.permutation(len(table.mass))
    gap_counts = (table.states[:, measured] < 0).sum(axis=1)
    part = part[np.argsort(gap_counts[part], kind="stable")[:_MERGING_ROWS]]
    rows, mass = table.latents[part][:, measured], table.mass[part] / table.mass[part].sum()
    is_gap = np.isnan(rows)
    scores = uniform_scores(rows, mass) / np.maximum(mass @ ~is_gap, 1e-9)
    scores[is_gap] = training.generator.random(is_gap.sum())
    score = CopulaScore(uniform_scores(scores, mass), mass, table.folds.worth_of(mass))
    p_values = p_values[np.ix_(measured, measured)]
    order = p_values.argsort(axis=1, kind="stable").argsort(axis=1)
    near = (order < _PARTNERS) & (p_values < _PARTNER_LEVEL)
    blocks = merge_greedily(
        lambda blocks: thread_map(score, blocks, training.threads),
        near | near.T,
        threshold,
        _LARGEST_MERGE,
    )
    return [tuple(measured[k] for k in block) for block in blocks]


def _attached(
    table: FoldedTable, varied: Columns, is_linked: Array, strengths: Array
) -> list[Columns]:
    """Merging sees no levels, so each column that has some goes with its closest partner."""
    tabled = list(table.tabled(varied))
    partners = np.where(is_linked, strengths, -np.inf)[tabled].argmax(axis=1).tolist()
    return [pair for pair in zip(tabled, partners, strict=True) if is_linked[pair]]


def _threshold(count: float, size: int) -> float:
    """The gain in total log likelihood, or the −log p, that counts as dependence.

    Independent variables reach t with a chance of about exp(−t). This t makes a false link, over
    all pairs, about as likely as 2/N: rare, and rarer as the data grow.
    """
    return math.log(max(math.comb(size, 2), 1) * max(count / 2, 10))
