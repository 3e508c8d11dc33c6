"""Partitioning variables into blocks by greedy merging."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from svskde.numerics.types import Array, Columns

# From blocks to their scores. Higher is better, and scores add over a partition.
BlockScores = Callable[[list[Columns]], list[float]]


def merge_greedily(
    scores: BlockScores, neighbours: Array, threshold: float, largest: int
) -> list[Columns]:
    """From singletons, make the best merge of neighbouring blocks while it gains `threshold`."""
    blocks: list[Columns] = [(j,) for j in range(len(neighbours))]
    known = dict(zip(blocks, scores(blocks), strict=True))
    gains: dict[tuple[Columns, Columns], float] = {}
    pairs = [(blocks[i], blocks[j]) for i, j in np.argwhere(np.triu(neighbours, 1))]
    while True:
        unions = [tuple(sorted(a + b)) for a, b in pairs]
        known.update(zip(unions, scores(unions), strict=True))
        for (a, b), union in zip(pairs, unions, strict=True):
            gains[a, b] = known[union] - known[a] - known[b]
        if not gains or max(gains.values()) <= threshold:
            return sorted(blocks)
        parts = max(gains, key=gains.__getitem__)
        merged = tuple(sorted(parts[0] + parts[1]))
        gains = {pair: gain for pair, gain in gains.items() if not set(pair) & set(parts)}
        blocks = [block for block in blocks if block not in parts]
        near = neighbours[list(merged)].max(axis=0)
        pairs = [(b, merged) for b in blocks if len(b + merged) <= largest and near[list(b)].any()]
        blocks.append(merged)


def linked_groups(blocks: Sequence[Columns], links: Array) -> list[Columns]:
    """The unions of blocks that `links`, a boolean matrix of variables, connects."""
    graph = links.copy()
    for block in blocks:
        for i, j in combinations(block, 2):
            graph[i, j] = True
    count, labels = connected_components(graph, directed=False)
    return [tuple(np.flatnonzero(labels == k).tolist()) for k in range(count)]
