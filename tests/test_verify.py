"""The check against the reference."""

import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from support import REFERENCE, run
from svskde.running import verify


@pytest.fixture
def results(tmp_path):
    """Results that equal their reference."""
    for folder in ("results", "results/reference"):
        shutil.copytree(REFERENCE, tmp_path / folder)
    assert verify.problems(tmp_path / "results") == []
    return tmp_path / "results"


def edit(path, line, column, change):
    table = pd.read_csv(path, dtype=str, na_filter=False)
    table.loc[line - 2, column] = str(change(table.loc[line - 2, column]))
    table.to_csv(path, index=False)


@pytest.mark.parametrize("side", [".", "reference"])
def test_a_changed_cell_is_caught_and_named(results, side):
    edit(results / side / "tables/table1.csv", 4, "value", lambda x: float(x) * 1.001)
    done = run(sys.executable, "-m", verify.__name__, "check", results, check=False)
    assert done.returncode == 1
    assert "table1.csv, line 4 (table=1, design=J1, N=100, quantity=mise_svs): value" in done.stderr


def test_rounding_passes_but_a_changed_verdict_or_a_missing_part_does_not(results):
    edit(results / "tables/table1.csv", 4, "value", lambda x: float(x) * (1 + 1e-7))
    assert verify.problems(results) == []
    edit(results / "audit/claims.csv", 2, "verdict", lambda _: "mixed")
    edit(results / "audit/values.csv", 9, "verdict", lambda _: "not run")
    (results / "tables/table5.csv").unlink()
    missing, claim, value = verify.problems(results)
    assert (
        missing == "tables/table5.csv: was not run"
        and "verdict moved" in claim
        and "not run" in value
    )
    with pytest.raises(SystemExit, match="left as it is"):
        verify.update(results)


@pytest.mark.parametrize(
    ("file", "row", "column", "factor", "caught"),
    [
        ("extension/comparison", "macrodata,.*,PPDE", "mean", 0.9, False),
        ("extension/comparison", "macrodata,.*,PPDE", "finite_gap", 1.1, False),
        ("extension/comparison", "macrodata,.*,PPDE", "finite_gap", -0.1, True),
        ("extension/comparison", "macrodata,.*,PPDE", "mean", -np.inf, True),
        ("extension/comparison", "macrodata,.*,PPDE", "N", 2, True),
        ("extension/comparison", "J1,.*,PPDE", "mean", 1 + 3e-6, True),
        ("extension/comparison", "macrodata,.*,BlockKDE", "mean", 1 + 3e-6, True),
        ("extension/recovery", "AR1,500", "median_ise", 1 + 3e-6, True),
        ("tables/table3", ".*ise_ppde", "value", 1 + 3e-6, True),
        ("tables/table2", ".*h_joint", "value", 1 + 3e-6, False),
        ("tables/table2", ".*h_joint", "value", 1 + 3e-5, True),
    ],
)
def test_each_tolerance_can_be_exceeded(results, file, row, column, factor, caught):
    path = results / f"{file}.csv"
    line = next(k for k, text in enumerate(path.read_text().splitlines(), 1) if re.match(row, text))
    edit(path, line, column, lambda value: float(value) * factor)
    assert len(verify.problems(results)) == caught


def test_updating_accepts_a_change(results):
    edit(results / "tables/table1.csv", 4, "value", lambda _: 1.0)
    verify.update(results)
    assert verify.problems(results) == []


def test_the_results_under_the_printed_rule_are_checked_too(results):
    edit(results / "as_printed/audit/joint.csv", 2, "p_value", lambda p: float(p) + 0.01)
    (problem,) = verify.problems(results)
    assert problem.startswith("as_printed/audit/joint.csv, line 2 (table=3, source=paper)")
