"""What gaps and labels cost BlockKDE, and how it does on a large mixed table.

The large table is fitted in a new process: `python -m benchmarks.gaps_and_labels ROWS`.
"""

import json
import subprocess
import sys
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.block_kde import SIZES, real_rows
from benchmarks.memory import peak_megabytes
from svskde import BlockKDE
from svskde.numerics.types import Array

_HELD_OUT, _TIMED_ROWS = 8000, 1000
_MISSING = 0.05
_FEWER_ROWS, _MORE_ROWS = 30_000, 300_000


def _seconds(work: Callable[[], Any]) -> float:
    return min(timeit.repeat(work, number=1, repeat=5))


def _mean(differences: Array) -> str:
    """With a 95% interval, over the held-out rows."""
    reach = 1.96 * differences.std() / np.sqrt(len(differences))
    return f"{differences.mean():.2f} ± {reach:.2f}"


def _labels(rows: pd.DataFrame, generator: np.random.Generator) -> pd.Series:
    """The thirds of a noisy sum of the first three columns' ranks."""
    sums = rows.iloc[:, :3].rank(pct=True).sum(axis=1) + 0.3 * generator.normal(size=len(rows))
    return pd.qcut(sums, 3, ["low", "middle", "high"]).astype(str)


def _costs(name: str) -> list[str]:
    generator, count = np.random.default_rng(0), SIZES[name]
    rows = pd.DataFrame(real_rows(name)[: count + _HELD_OUT]).add_prefix("x")
    names, labelled = list(rows), rows.assign(label=_labels(rows, generator))
    train, test, one_gap = rows[:count], labelled[count:], rows[:count].copy()
    one_gap.iloc[0, 0] = np.nan
    gappy = train.mask(generator.random(train.shape) < _MISSING)
    logs, seconds = [], []
    for table in (train, one_gap, gappy, labelled[:count]):
        model = BlockKDE(random_state=0, n_jobs=1).fit(table)
        logs.append(model.marginal(names).score_samples(test))
        seconds.append(_seconds(lambda model=model: model.score_samples(test[:_TIMED_ROWS])))  # type: ignore[misc]
    ratios = ", ".join(f"{own / seconds[0]:.1f}" for own in seconds[1:])
    return [name, *(_mean(logs[0] - own) for own in logs[1:]), ratios]


def deliveries(count: int, seed: int) -> pd.DataFrame:
    """A made-up table of 6 numbers and 3 labels, with 60 routes that each have their own habits."""
    world, generator = np.random.default_rng(0), np.random.default_rng(seed)
    route, noise = generator.zipf(1.3, count) % 60, generator.normal(size=(5, count))
    length, peak, pace = (
        world.lognormal(2, 0.7, 60),
        world.uniform(6, 20, 60),
        world.normal(size=60),
    )
    hour = (peak[route] + 3 * noise[0]) % 24
    distance = length[route] * np.exp(0.1 * noise[1])
    parcels = generator.poisson(3 + 2 * np.sin(hour / 2 + pace[route]))
    weight = generator.gamma(1 + parcels, 1.5)
    vehicle = np.select([weight + 3 * noise[2] > 10, distance > 8], ["van", "car"], "bike")
    speed = np.exp(
        0.2 * pace[route] + 0.3 * np.cos(hour) + 0.4 * (vehicle != "bike") + 0.08 * noise[3]
    )
    minutes = 3 * distance / speed + 2 * parcels
    is_late = minutes / distance + noise[4] > 4
    tip = np.where(
        generator.random(count) < 0.3 + 0.4 * is_late, 0, generator.gamma(4, weight**0.5 / 4)
    )
    numbers = {
        "hour": hour,
        "distance": distance,
        "parcels": parcels,
        "weight": weight,
        "minutes": minutes,
    }
    labels = {"route": np.char.add("r", route.astype(str)), "vehicle": vehicle, "late": is_late}
    return pd.DataFrame(numbers | {"tip": tip} | labels)


def _large(count: int) -> dict[str, Any]:
    table, test = deliveries(count, 1), deliveries(_HELD_OUT, 2)
    measured = ["hour", "distance", "weight"]
    table[measured] = table[measured].mask(np.random.default_rng(3).random((count, 3)) < 0.02)
    # Loads the compiled code, which is not part of the time.
    BlockKDE().fit(table[:300]).score_samples(test[:1])
    started = time.perf_counter()
    model = BlockKDE(random_state=0).fit(table)
    found = {"fit": time.perf_counter() - started, "logs": model.score_samples(test).tolist()}
    found["megabytes"], timed = peak_megabytes(), test[:_TIMED_ROWS]
    numbers = table.select_dtypes("number").dropna()[:_FEWER_ROWS]
    peer, model.n_jobs = stats.gaussian_kde(numbers.T), 1
    found["ours"] = _seconds(lambda: model.score_samples(timed))
    return found | {"scipy": _seconds(lambda: peer.logpdf(timed[list(numbers)].T))}


def tables() -> Iterator[list[list[str]]]:
    heading = [
        "Set",
        "One gap",
        "5% of cells missing",
        "An added label",
        "Times to score, as ratios",
    ]
    with warnings.catch_warnings(action="ignore"):
        lines = [heading, *map(_costs, SIZES)]
    yield lines

    command = [sys.executable, "-m", "benchmarks.gaps_and_labels"]
    found = {
        count: json.loads(
            subprocess.run([*command, str(count)], stdout=subprocess.PIPE, check=True).stdout
        )
        for count in (_FEWER_ROWS, _MORE_ROWS)
    }
    lines = [["Rows", "Fit (s)", "Peak MB", "Gain in log density", "1,000 rows (ms)", "SciPy (ms)"]]
    for count, own in found.items():
        gain = (
            _mean(np.subtract(own["logs"], found[_FEWER_ROWS]["logs"]))
            if count > _FEWER_ROWS
            else ""
        )
        times = (f"{1000 * own[key]:.0f}" for key in ("ours", "scipy"))
        lines.append([f"{count:,}", f"{own['fit']:.0f}", f"{own['megabytes']:.0f}", gain, *times])
    yield lines


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(_large(int(sys.argv[1]))))
