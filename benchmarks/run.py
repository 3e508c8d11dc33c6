"""Runs every benchmark, or those named, and rewrites their tables in docs/performance.md."""

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.ratios import races
from benchmarks.reading import readings
from benchmarks.scale import CASES
from svskde.io.atomic import write_text
from svskde.replication.tables import markdown_table

_PAGE = Path("docs/performance.md")
_FIRST_RESULT = (
    "import numpy as np; from svskde import SVSKDE;"
    "rows = np.random.default_rng(0).normal(size=(250, 10)); SVSKDE().fit(rows).score(rows)"
)


def _met(met: bool, target: str) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def _ratio_lines() -> Iterator[list[str]]:
    yield ["Work", "Against", "Ours (ms)", "Theirs (ms)", "Ratio", "Target"]
    for race in races():
        digits = 0 if race.ratio > 20 else 2
        ratio = f"{race.ratio:.{digits}f}× {'the time' if race.at_most else 'faster'}"
        target = ""
        if race.target:
            met = race.ratio <= race.target if race.at_most else race.ratio >= race.target
            target = _met(met, f"{'within ' * race.at_most}{race.target:g}×")
        times = (f"{float(f'{1000 * seconds:.3g}'):g}" for seconds in (race.ours, race.theirs))
        yield [race.work, race.against, *times, ratio, target]


def _scale_lines() -> Iterator[list[str]]:
    yield ["Task, on two threads", "Seconds", "Peak MB", "Result", "Target"]
    two = os.environ | {"NUMBA_NUM_THREADS": "2"}
    for number, case in enumerate(CASES):
        command = [sys.executable, "-m", "benchmarks.scale", str(number)]
        done = subprocess.run(command, capture_output=True, text=True, env=two, check=False)
        if done.returncode:
            yield [case.name, "", "", f"**not run**: {done.stderr.splitlines()[-1]}", ""]
            continue
        seconds, megabytes, remark = json.loads(done.stdout.splitlines()[-1])
        limits = (seconds, case.seconds, "s"), (megabytes, case.megabytes, "MB")
        target = "".join(_met(used < most, f"{most} {unit}") for used, most, unit in limits if most)
        yield [case.name, f"{seconds:.1f}", f"{megabytes:.0f}", remark, target]
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", _FIRST_RESULT], env=two, check=True)
    seconds = time.perf_counter() - started
    name = "A new process imports, fits SVSKDE at N = 250 and scores"
    yield [name, f"{seconds:.1f}", "", "", _met(seconds < 3, "3 s")]


def _reading_lines() -> Iterator[list[str]]:
    yield ["Reading a CSV file", "Seconds", "pandas", "Peak MB", "pandas", "Ratios", "Target"]
    for name, ours, theirs in readings():
        seconds, megabytes = f"{ours.seconds:.2f}", f"{ours.megabytes:.0f}"
        if theirs is None:
            yield [name, seconds, "", megabytes, "", "", _met(ours.megabytes < 1000, "1000 MB")]
            continue
        ratios = ours.seconds / theirs.seconds, ours.megabytes / theirs.megabytes
        figures = seconds, f"{theirs.seconds:.2f}", megabytes, f"{theirs.megabytes:.0f}"
        shown = "{:.1f}× the time, {:.1f}× the memory".format(*ratios)
        yield [name, *figures, shown, _met(max(ratios) <= 2, "within 2×")]


def _shown(lines: Iterable[list[str]]) -> str:
    kept = []
    for line in lines:
        print(" | ".join(line), flush=True)
        kept.append(line)
    return markdown_table(kept)


def _machine() -> str:
    from llvmlite.binding import get_host_cpu_name

    packages = ("numpy", "numba", "scipy", "scikit-learn", "statsmodels", "pandas", "pyarrow")
    return (
        f"Measured on {os.cpu_count()} cores of an {platform.machine()} CPU "
        f"({get_host_cpu_name()}), with Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in packages)}.\n"
    )


_PARTS = {"estimators": (_ratio_lines, _scale_lines), "reading": (_reading_lines,)}


def main(parts: Sequence[str]) -> None:
    if unknown := set(parts) - set(_PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()}. There are {', '.join(_PARTS)}.")
    for part in parts:
        tables = "\n".join([_machine(), *(_shown(lines()) for lines in _PARTS[part])])
        start, end = f"<!-- make bench: {part} -->\n", "<!-- make bench: end -->"
        before, rest = _PAGE.read_text("utf-8").split(start)
        write_text(_PAGE, f"{before}{start}\n{tables}\n{rest[rest.index(end) :]}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(_PARTS))
