"""CSV files, cell by cell."""

import math
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

# Prose that repeats, rounded, numbers which are compared where they arise.
_PROSE = "evidence"
_NAMING = ("table", "key", "source", "grid", "mutation", "marginals", "data", "whitening",
           "dataset", "problem", "design", "N", "d", "b", "panel", "series", "case", "point",
           "search", "method", "criterion", "generation", "run", "repeat", "shuffle",
           "quantity")  # fmt: skip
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


def not_run(table: pd.DataFrame) -> int:
    return int((table["verdict"] == "not run").sum()) if "verdict" in table else 0


def differences(name: Path, reference: Path, result: Path) -> Iterator[str]:
    old, new = (pd.read_csv(file, dtype=str, na_filter=False) for file in (reference, result))
    if (absent := not_run(new) - not_run(old)) > 0:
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
