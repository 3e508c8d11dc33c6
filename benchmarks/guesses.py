"""How often each guess fires on simulated tables, and how often pooled intervals cover."""

import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.pooling import covers
from svskde import BlockKDE

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from guess_cases import CASES

# The thresholds were tuned with seed 5.
_SEED, _COUNTS = 0, (30, 100, 300, 1000, 3000)
_FALSE_TABLES, _TRUE_TABLES, _POOLED_TABLES = 200, 50, 200
# Rows, correlation, and the chance of a gap where the other column is high, and where it is low.
_DESIGNS = ((150, 0.6, 0.8, 0.3), (300, 0.25, 0.6, 0.6))


def _share(hits: list[bool]) -> str:
    low, high = stats.binomtest(sum(hits), len(hits)).proportion_ci(method="wilson")
    return f"{np.mean(hits):.1%} ({low:.1%} to {high:.1%})"


def _firing(name: str) -> list[str]:
    warnings.simplefilter("ignore")
    (fires, without, holding), generator = CASES[name], np.random.default_rng(_SEED)
    false = [[fires(without(generator, n) * 1.0) for _ in range(_FALSE_TABLES)] for n in _COUNTS]
    true = [[fires(holding(generator, n) * 1.0) for _ in range(_TRUE_TABLES)] for n in _COUNTS]
    return [
        name.capitalize(),
        _share(list(chain(*false))),
        _share(max(false, key=sum)),
        *map(_share, true[1:3]),
    ]


def _coverage(design: tuple[int, float, float, float]) -> list[str]:
    (count, rho, high, low), generator, found = design, np.random.default_rng(_SEED), []
    for _ in range(_POOLED_TABLES):
        rows = generator.multivariate_normal([0, 0], [[1, rho], [rho, 1]], count)
        rows[generator.random(count) < np.where(rows[:, 0] > 0, high, low), 1] = np.nan
        model = BlockKDE(random_state=_SEED, n_jobs=1).fit(rows)
        found.append(covers([model.impute(rows, True, generator) for _ in range(10)], 0, rho))
    words = f"{count} rows, correlation {rho}, {(high + low) / 2:.0%} missing"
    return [words, *(_share(list(own)) for own in zip(*found, strict=True))]


def tables() -> Iterator[list[list[str]]]:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        header = ["Guess", "Made wrongly", "At the worst size", "Found in 100 rows", "In 300"]
        yield [header, *pool.map(_firing, CASES)]
        yield [["Pooled 95% intervals that cover", "Mean", "Slope"], *pool.map(_coverage, _DESIGNS)]
