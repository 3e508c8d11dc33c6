"""Time and peak memory of whole tasks, each in a new process: `python -m benchmarks.scale K`."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks.memory import peak_megabytes
from svskde import SVSKDE, BlockKDE
from svskde.numerics.types import Array
from svskde.research.comparison.designs import blocks
from svskde.research.paper import decathlon, scar
from svskde.research.paper.designs import j1

# Prepares its data and returns the timed part, which returns a remark on its result.
Task = Callable[[], Callable[[], str]]
_AS_IN_THE_PAPER: dict[str, Any] = {
    "scaling": "zca-cor",
    "bandwidth_grid": "scott",
    "jitter": False,
}


@dataclass(frozen=True)
class Case:
    name: str
    task: Task


def _j1(count: int, size: int) -> Array:
    """A wide design's covariance matrices would take far more memory than the fit."""
    generator = np.random.default_rng(0)
    pair = j1(2, 0.6, 1.2, [0.7, 0.7, -0.7]).sample(count, generator)
    return np.column_stack([pair, generator.normal(0, 0.6, (count, size - 2))])


def decathlon_points() -> Array:
    folders = yaml.safe_load(Path("config.yaml").read_text("utf-8"))["data"]["folders"]
    tables = scar.acquire(folders, [], 10).tables
    if not tables:
        raise SystemExit("needs the scar files in resources/scar")
    return decathlon.reading("points", *tables.values()).to_numpy()


def _dense(count: int, size: int) -> Array:
    """Non-Gaussian blocks, mixed so that all variables depend on each other: the slow case."""
    generator = np.random.default_rng(0)
    rows = np.hstack([blocks(count, generator), generator.normal(size=(count, 2))])[:, :size]
    return rows + 0.5 * np.roll(rows, 3, axis=1) + 0.5 * np.roll(rows, 1, axis=1) ** 2


def _fit(model: SVSKDE | BlockKDE, data: Callable[[], Array]) -> Task:
    def prepare() -> Callable[[], str]:
        rows = data()

        def timed() -> str:
            joint = [block for block in model.fit(rows).blocks_ if len(block) > 1]
            if not np.isfinite(model.score_samples(rows[:100])).all():
                raise ArithmeticError("a score is not finite")
            named = (
                ", ".join(str(j + 1) for j in b) if len(b) < 7 else f"{len(b)} variables"
                for b in joint
            )
            return "joint: " + (" ".join(f"{{{name}}}" for name in named) or "none")

        return timed

    return prepare


def _evaluate() -> Callable[[], str]:
    model, points = SVSKDE(tau=[5, 5] + [0] * 8).fit(_j1(5000, 10)), _j1(200_000, 10)
    return lambda: f"{np.isfinite(model.score_samples(points)).sum():,} finite scores"


def _svs(count: int, size: int) -> Case:
    task = _fit(SVSKDE(budget=10, random_state=0), partial(_j1, count, size))
    return Case(f"SVSKDE, J1, N = {count:,}, d = {size}, b = 10", task)


def _automatic(count: int, size: int) -> Case:
    task = _fit(SVSKDE(random_state=0), partial(_j1, count, size))
    return Case(f"SVSKDE, J1, N = {count:,}, d = {size:,}, automatic", task)


def _diagnosis() -> Callable[[], str]:
    model = SVSKDE(n_runs=10, crossover_rate=0.475, random_state=0, **_AS_IN_THE_PAPER)
    model.fit(decathlon_points())
    return lambda: f"p = {model.diagnose(0).p_value:.2f}"


def _block(name: str, data: Callable[[], Array]) -> Case:
    return Case(f"BlockKDE, {name}", _fit(BlockKDE(random_state=0), data))


CASES = [
    _svs(500, 10),
    _svs(5000, 10),
    _svs(500, 100),
    _svs(5000, 100),
    _svs(1000, 100),
    _svs(100_000, 10),
    _automatic(1000, 1000),
    _automatic(100, 10_000),
    _automatic(100_000, 100),
    Case(
        "SVSKDE, all dependent, N = 5,000, d = 32, automatic",
        _fit(SVSKDE(random_state=0), partial(_dense, 5000, 32)),
    ),
    Case(
        "Exhaustive search, decathlon",
        _fit(SVSKDE(search="exhaustive", **_AS_IN_THE_PAPER), decathlon_points),
    ),
    Case("`diagnose`, decathlon, after ten runs of the GA", _diagnosis),
    Case("Scoring 200,000 points on 5,000 rows", _evaluate),
    _block("decathlon, N = 614, d = 10", decathlon_points),
    _block("J1, N = 614, d = 10", partial(_j1, 614, 10)),
    _block("J1, N = 5,000, d = 100", partial(_j1, 5000, 100)),
    _block("all dependent, N = 5,000, d = 32", partial(_dense, 5000, 32)),
    _block("J1, N = 100,000, d = 10", partial(_j1, 100_000, 10)),
    _block("all dependent, N = 100,000, d = 10", partial(_dense, 100_000, 10)),
]


def main(number: int) -> None:
    # Loads the compiled code, which is not part of a task's time.
    for model in (SVSKDE(generations=2), BlockKDE()):
        model.fit(_j1(60, 3)).score_samples(_j1(2, 3))
    timed = CASES[number].task()
    started = time.perf_counter()
    remark = timed()
    print(json.dumps([time.perf_counter() - started, peak_megabytes(), remark]))


if __name__ == "__main__":
    main(int(sys.argv[1]))
