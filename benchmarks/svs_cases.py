"""Made-up tables with the faults of real ones, for the benchmark and the tests of `SVSKDE()`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

from svskde.numerics.types import Array

ROWS = 300
Generator = np.random.Generator
# The rows, and what else `fit` is given.
Table = tuple[Array, dict[str, Any]]


def pair(generator: Generator, size: int, count: int = ROWS, rho: float = 0.7) -> Array:
    """Normal columns, of which the first two are correlated."""
    rows = generator.normal(size=(count, size))
    rows[:, 1] = rho * rows[:, 0] + np.sqrt(1 - rho**2) * rows[:, 1]
    return rows


def _wild(generator: Generator, size: int) -> Array:
    rows = pair(generator, size)
    rows[generator.choice(ROWS, 3, replace=False), [0, 1, 2]] = 999, -60, 1e6
    return rows


def _before_noise(generator: Generator, size: int, first: Array, second: Array) -> Array:
    return np.column_stack([first, second, generator.normal(size=(ROWS, size - 2))])


def _wave(generator: Generator, size: int) -> Array:
    x = generator.random(ROWS)
    return _before_noise(generator, size, x, np.sin(8 * np.pi * x) + generator.normal(0, 0.2, ROWS))


def _spiral(generator: Generator, size: int) -> Array:
    radius, noise = np.sqrt(generator.random(ROWS)), generator.normal(0, 0.02, (2, ROWS))
    angle = 6 * np.pi * radius
    return _before_noise(generator, size, *radius * [np.cos(angle), np.sin(angle)] + noise)


def _chequer(generator: Generator, size: int) -> Array:
    across = generator.integers(0, 6, ROWS)
    up = 2 * generator.integers(0, 3, ROWS) + across % 2
    return _before_noise(generator, size, *np.array([across, up]) + generator.random((2, ROWS)))


def _sorted(generator: Generator, size: int) -> Array:
    rows = pair(generator, size)
    return rows[rows[:, 0].argsort()]


#: In each, only the first two columns are dependent.
PAIRS: dict[str, Callable[[Generator, int], Array]] = {
    "Skewed": lambda generator, size: np.exp(2 * pair(generator, size)),
    "With wild cells": _wild,
    "Rounded to half an S.D.": lambda generator, size: np.round(2 * pair(generator, size)) / 2,
    "With each row twice": lambda generator, size: pair(generator, size).repeat(2, axis=0),
    "Sorted by one of them": _sorted,
    "A wave of four cycles": _wave,
    "A spiral of three turns": _spiral,
    "A chequer of 6 by 6": _chequer,
}


def series(generator: Generator, size: int, count: int = 500, memory: float = 0.9) -> Array:
    """Independent columns, each of which follows its own past."""
    return lfilter([1], [1, -memory], generator.normal(size=(count + 200, size)), axis=0)[200:]


def _timed(generator: Generator) -> Table:
    return np.column_stack([series(generator, 5), generator.exponential(size=500).cumsum()]), {}


def _late(generator: Generator) -> Table:
    return np.hstack([generator.normal(size=(500, 27)), series(generator, 3)]), {}


def _subjects(generator: Generator) -> Table:
    subjects = generator.permutation(np.arange(400) % 50)
    rows = generator.normal(size=(50, 6))[subjects] + generator.normal(0, 0.3, (400, 6))
    return rows, {"groups": subjects}


def survey(generator: Generator, size: int = 4) -> Table:
    """In each of two columns, the top fifth is sampled a quarter as often."""
    levels = generator.random((4 * ROWS, size))
    chances = np.where(levels[:, :2] > 0.8, 0.25, 1).prod(axis=1)
    kept = np.flatnonzero(generator.random(len(levels)) < chances)[:ROWS]
    return ndtri(levels[kept]), {"sample_weight": 1 / chances[kept]}


def importance(generator: Generator, size: int = 4) -> Table:
    """The weights move the mean of two columns by 0.7."""
    rows = generator.normal(size=(ROWS, size))
    return rows, {"sample_weight": np.exp(0.7 * rows[:, :2].sum(axis=1))}


#: In each, no column depends on another.
INDEPENDENT: dict[str, Callable[[Generator], Table]] = {
    "Lognormal": lambda generator: (generator.lognormal(0, 2, (ROWS, 10)), {}),
    "With heavy tails": lambda generator: (generator.standard_t(2, (ROWS, 10)), {}),
    "With each row twice": lambda generator: (generator.normal(size=(ROWS, 10)).repeat(2, 0), {}),
    "Series": lambda generator: (series(generator, 6), {}),
    "Series, with a column of times": _timed,
    "Series, after 27 other columns": _late,
    "Random walks": lambda generator: (series(generator, 6, memory=1), {}),
    "Subjects, with `groups`": _subjects,
    "Survey weights": survey,
    "Importance weights": importance,
}
