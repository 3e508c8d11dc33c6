"""Comparing regenerated results with the committed reference, and updating that reference.

Run as ``python -m svskde.running.verify check`` or ``update``.
"""

import argparse
import math
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from svskde.io.atomic import replacing

_FOLDERS = ("tables", "figures", "audit", "studies", "extension",
            "as_printed/tables", "as_printed/figures", "as_printed/audit")  # fmt: skip
_SUMMARIES = (Path("README.md"), Path("as_printed/README.md"), Path("article.pdf"))
_SUFFIXES = (".csv", ".md", ".tex", ".png")
# Times are not results, and the errata hold only prose.
_UNKEPT = ("fit_times.csv", "errata.csv")
# Prose that repeats, rounded, numbers which are compared where they arise.
_PROSE = "evidence"
_NAMING = ("table", "key", "source", "grid", "mutation", "marginals", "data", "whitening",
           "dataset", "problem", "design", "N", "d", "b", "panel", "series", "case", "point",
           "search", "method", "criterion", "generation", "run", "repeat", "shuffle",
           "quantity")  # fmt: skip
_SHOWN = 40
# These rest on bandwidths at a flat minimum, which rounding fixes to half of a float's digits.
_FROM_ORACLES = ("table1", "table2", "dependence", "theorems", "values", "claims", "readings",
                 "overview", "tables_vs_paper")  # fmt: skip
# It takes at most three ridges on these, and a last bit of the input moves them by 1e-9.
_STABLE_FOR_PPDE = ("J1", "AR1", "decathlon")


def _tolerance(path: Path, column: str) -> tuple[float, float]:
    """(relative, absolute). docs/workflow.md has the movements that were seen between CPUs."""
    relative = 1e-5 if path.stem in _FROM_ORACLES else 1e-6
    # These may be zero in theory, and so rounding error in practice.
    if path.parent.name == "extension" and column != "median_ise":
        return relative, 1e-7
    return relative, 1e-10 if column == "change" else 0.0


def _is_chaotic(path: Path, row: pd.Series) -> bool:
    """On most real data, a last bit of the input sends PPDE's climbs to other ridges."""
    is_ppde = path.stem == "comparison" and row["method"] == "PPDE"
    return is_ppde and row["dataset"] not in _STABLE_FOR_PPDE


def _agree(path: Path, row: pd.Series, column: str, now: str) -> bool:
    try:
        old, new = float(row[column]), float(now)
    except ValueError:
        return False
    if _is_chaotic(path, row) and column in ("mean", "finite_gap", "se"):
        # What is reproducible: that it scores every row, and its side of BlockKDE.
        same_side = column != "finite_gap" or (old < 0) == (new < 0)
        return math.isfinite(new) and same_side
    relative, absolute = _tolerance(path, column)
    return math.isclose(old, new, rel_tol=relative, abs_tol=absolute)


def _not_run(table: pd.DataFrame) -> int:
    return int((table["verdict"] == "not run").sum()) if "verdict" in table else 0


def _moved_cells(name: Path, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    if (absent := _not_run(new) - _not_run(old)) > 0:
        yield f"{name}: {absent} rows were not run"
        return
    if list(old.columns) != list(new.columns) or len(old) != len(new):
        yield f"{name}: has {len(new)} rows of {list(new)}, not {len(old)} rows of {list(old)}"
        return
    for column in old.columns.drop(_PROSE, errors="ignore"):
        for line, row in old[old[column] != new[column]].iterrows():
            if not _agree(name, row, column, new.at[line, column]):
                where = ", ".join(f"{key}={row[key]}" for key in _NAMING if row.get(key))
                change = f"{column} moved from {row[column]!r} to {new.at[line, column]!r}"
                yield f"{name}, line {line + 2} ({where}): {change}"


def _kept(root: Path) -> set[Path]:
    files = (file for folder in _FOLDERS for file in (root / folder).glob("[!.]*"))
    return {f.relative_to(root) for f in files if f.suffix in _SUFFIXES and f.name not in _UNKEPT}


def _same_bytes(one: Path, other: Path) -> bool:
    return one.read_bytes() == other.read_bytes()


def problems(results: Path, reference: Path | None = None) -> list[str]:
    """Every cell that moved, and every part that was not run."""
    reference = reference or results / "reference"
    expected, present = _kept(reference), _kept(results)
    found = [f"{name}: was not run" for name in sorted(expected - present)]
    found += [f"{name}: is not in the reference" for name in sorted(present - expected)]
    for name in sorted(expected & present):
        if name.suffix == ".csv" and not _same_bytes(reference / name, results / name):
            old, new = (
                pd.read_csv(root / name, dtype=str, na_filter=False)
                for root in (reference, results)
            )
            found += _moved_cells(name, old, new)
    return found if expected else [f"{reference} holds no results"]


def check(results: Path, reference: Path) -> None:
    """Exit with the problems, if there are any."""
    if found := problems(results, reference):
        rest = [f"... and {len(found) - _SHOWN} more"] * (len(found) > _SHOWN)
        sys.exit("\n".join([f"The results do not match {reference}:", *found[:_SHOWN], *rest]))
    print(f"The results match {reference}.")
    print("Where PPDE's fit is chaotic, only its side of BlockKDE counts: see docs/workflow.md.")


def update(results: Path) -> None:
    """Copy the results over the reference, unless a part of them is missing."""
    if _not_run(pd.read_csv(results / "audit" / "values.csv")):
        sys.exit("Some values were not run, so the reference was left as it is.")
    reference, present = results / "reference", _kept(results)
    for name in [*present, *_SUMMARIES]:
        (reference / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(reference / name) as scratch:
            shutil.copyfile(results / name, scratch)
    for name in _kept(reference) - present:
        (reference / name).unlink()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "update"])
    parser.add_argument("results", type=Path, nargs="?", default=Path("results"))
    arguments = parser.parse_args()
    if arguments.action == "update":
        update(arguments.results)
    check(arguments.results, arguments.results / "reference")


if __name__ == "__main__":
    main()
