"""Reading a CSV file as `fit` does, against pandas. Each reading has a process of its own."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.memory import peak_megabytes

SIZES = (200_000, 10), (1_000_000, 20)
_ROUNDS = 3


class Reading(NamedTuple):
    seconds: float
    megabytes: float
    # The sum of the complete rows, or None if the file was refused.
    total: float | None


def _write(path: Path, rows: int, columns: int, gaps: float, digits: int | None) -> None:
    import pyarrow as pa
    from pyarrow import csv

    generator = np.random.default_rng(0)
    values = generator.normal(100, 30, (columns, rows))
    values = values if digits is None else values.round(digits)
    cells = [pa.array(column, mask=generator.random(rows) < gaps) for column in values]
    csv.write_csv(pa.table(cells, [f"v{j}" for j in range(columns)]), path)


def _reader(name: str) -> Callable[[str], pd.DataFrame]:
    if name == "pandas":
        return pd.read_csv
    from svskde.files.columns import numeric_columns
    from svskde.files.tables import read_table

    return lambda path: numeric_columns(read_table(path), drop_missing=True).values


def _measure(name: str, path: str) -> Reading:
    read = _reader(name)
    started = time.perf_counter()
    try:
        table = read(path)
    except ValueError:
        return Reading(time.perf_counter() - started, peak_megabytes(), None)
    seconds, megabytes = time.perf_counter() - started, peak_megabytes()
    return Reading(seconds, megabytes, float(np.nansum(table.to_numpy().sum(axis=1))))


def _best(path: Path, *names: str) -> list[Reading]:
    """Each reader's quickest round. They take turns, so that a busy spell hits both."""

    def once(name: str) -> Reading:
        command = [sys.executable, "-m", "benchmarks.reading", name, str(path)]
        return Reading(*json.loads(subprocess.check_output(command)))

    rounds = [[once(name) for name in names] for _ in range(_ROUNDS)]
    return [min(readings) for readings in zip(*rounds, strict=True)]


def readings() -> Iterator[tuple[str, Reading, Reading | None]]:
    """Each file's description, with our reading and that of pandas."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for rows, columns in SIZES:
            for gaps, digits in (0, None), (0, 3), (0.02, 3):
                _write(path, rows, columns, gaps, digits)
                ours, theirs = _best(path, "svskde", "pandas")
                np.testing.assert_allclose(np.array(ours.total), np.array(theirs.total), 1e-12)
                cells = "all digits" if digits is None else f"{digits} decimals"
                yield f"{rows:,} × {columns}, {cells}{', 2% gaps' * bool(gaps)}", ours, theirs
        _write(path, 1_200_000, 20, 0, None)
        (ours,) = _best(path, "svskde")
        if ours.total is not None:
            raise AssertionError("A file past the limit was read.")
        yield "1,200,000 × 20, all digits: refused", ours, None


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))
