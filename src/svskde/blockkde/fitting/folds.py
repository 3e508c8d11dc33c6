"""Splitting rows into folds, and counting how many independent rows they are worth."""

from dataclasses import dataclass

import numpy as np

from svskde.blockkde.columns.copies import copy_units
from svskde.numerics import serial
from svskde.numerics.types import Array
from svskde.numerics.weights import effective_size

FOLDS, _FEW_VALUES = 5, 10
# A run is this many times as long as the rows' memory, so that few rows lie near its ends.
_RUN_MEMORIES = 10
# A trend is worth only a few rows by any formula, yet its columns plainly move together.
_FEWEST_IN_A_SERIES = 25.0


@dataclass(frozen=True, eq=False)
class Folds:
    """`parts` are shuffled. The rows are `worth` this many independent ones.

    The rows of one of the `units` stay in one fold. None means that each row is its own. In
    groups or a series, each column has a worth of its own.
    """

    parts: list[Array]
    worth: float
    units: Array | None = None
    column_worths: Array | None = None
    is_serial: bool = False

    @property
    def pair_worths(self) -> Array | float:
        """Chance correlates two columns only as far as the freer of them is bound."""
        own = self.column_worths
        return self.worth if own is None else np.maximum.outer(own, own)

    def tests(self, most: int) -> list[Array]:
        return [part[:most] for part in self.parts]

    def trains(self, most: int | None = None) -> list[Array]:
        """For each fold, the other folds' rows, or an equal number from each."""
        each = most and most // (len(self.parts) - 1)
        later = (self.parts[k + 1 :] + self.parts[:k] for k in range(len(self.parts)))
        return [np.concatenate([part[:each] for part in parts]) for parts in later]

    def worth_of(self, mass: Array, share: float = 1.0) -> float:
        """Of rows with these weights, taken at random from that share of all."""
        return min(effective_size(mass / mass.sum()), max(self.worth * share, 1.0))


def split(count: int, units: Array | None, generator: np.random.Generator) -> list[Array]:
    order = generator.permutation(count)
    if units is None:
        return np.array_split(order, min(FOLDS, count))
    # The largest units go first, each to the fold that is then the smallest.
    sizes = np.bincount(units)
    shuffled = generator.permutation(np.flatnonzero(sizes))
    filled, fold_of = [0] * min(FOLDS, len(shuffled)), np.zeros(len(sizes), int)
    for unit in shuffled[np.argsort(-sizes[shuffled], kind="stable")].tolist():
        fold_of[unit] = fold = filled.index(min(filled))
        filled[fold] += sizes[unit]
    return [order[fold_of[units[order]] == k] for k in range(len(filled))]


def fold(
    rows: Array,
    mass: Array,
    numbers: list[int],
    groups: Array | None,
    generator: np.random.Generator,
) -> Folds:
    """By `groups` if there are any, and by runs if a row is like the one before it.

    `numbers` are the columns whose values have an order.
    """
    worth, memory = effective_size(mass), memory_of(rows, numbers)
    if groups is not None:
        inflations = np.maximum(serial.group_inflations(rows, groups), memory)
        slowest_half = np.sort(inflations[numbers or slice(None)])[len(numbers) // 2 :]
        parts = split(len(rows), groups, generator)
        return Folds(parts, max(worth / slowest_half.mean(), 2.0), groups, worth / inflations)
    if memory > 1:
        runs = runs_of(len(rows), memory)
        worths = (len(rows) / serial.correlation_times(rows)).clip(_FEWEST_IN_A_SERIES, worth)
        # The runs guard the slow columns, so the quicker ones say how much there is to learn.
        worth = float(np.median(worths[worths >= np.median(worths)]))
        return Folds(split(len(rows), runs, generator), worth, runs, worths, is_serial=True)
    copies = copy_units(rows, generator)
    if copies is not None:
        worth = min(worth, effective_size(np.bincount(copies, mass)))
    return Folds(split(len(rows), copies, generator), worth, copies)


def memory_of(rows: Array, numbers: list[int]) -> float:
    """How many successive rows are worth one. Ratings and flags alone do not make a series."""
    fine = [j for j in numbers if len(np.unique(rows[:, j])) > _FEW_VALUES]
    wandering = serial.wandering(rows, fine)
    return serial.memory(rows[:, wandering]) if wandering.any() else 1.0


def runs_of(count: int, memory: float) -> Array:
    """Each row's run. There are as many in each fold."""
    runs = FOLDS * max(1, int(count / (FOLDS * _RUN_MEMORIES * memory)))
    return np.arange(count) * runs // count
