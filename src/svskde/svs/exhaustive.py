"""Scoring every τ."""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from svskde.numerics.types import Array, Progress
from svskde.svs.fitness import Fitness, taus_of

MOST_CANDIDATES = 1_000_000
_BATCH = 2048


@dataclass(frozen=True, eq=False)
class Ranking:
    """Every τ, best first."""

    taus: Array
    values: Array
    bandwidths: Array


def count_candidates(size: int, budget: int) -> int:
    """The number of τ, or an error if they are too many to score.

    >>> count_candidates(10, 10)
    92378
    """
    count = math.comb(size + budget - 1, budget)
    if count > MOST_CANDIDATES:
        stated = f"{count:,}" if count < 10**15 else f"about 1e{math.log10(count):.0f}"
        raise ValueError(
            f"{size} variables and a budget of {budget} give {stated} candidates, and the "
            f"exhaustive search takes at most {MOST_CANDIDATES:,}. Use the genetic algorithm "
            "(search='genetic'), or a smaller budget."
        )
    return count


def rank_all(fitness: Fitness, size: int, budget: int, progress: Progress | None = None) -> Ranking:
    count = count_candidates(size, budget)
    chromosomes = combinations_with_replacement(range(size), budget)
    taus = np.empty((count, size), dtype=np.int16)
    values, bandwidths = np.empty(count), np.empty(count)
    for start in range(0, count, _BATCH):
        part = slice(start, min(start + _BATCH, count))
        genes = np.fromiter(chromosomes, (np.intp, (budget,)), part.stop - start)
        taus[part] = taus_of(genes, size)
        values[part], bandwidths[part] = fitness(taus[part])
        if progress:
            progress(part.stop, count)
    order = np.argsort(values, kind="stable")
    return Ranking(taus[order], values[order], bandwidths[order])
