"""The verdict rules, and the check against the reference."""

import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from support import ROOT, run
from svskde.audit.claims import claim_verdicts
from svskde.audit.results import Results
from svskde.audit.studies.summaries import null_p_value
from svskde.audit.values import judge
from svskde.comparison.summaries import paired
from svskde.running import verify
from svskde.running.seeds import seed_for

REFERENCE = ROOT / "results" / "reference"
PAPER = ROOT / "resources" / "paper_values.csv"
FORTY = np.linspace(400, 800, 40)


@pytest.mark.parametrize(
    ("quantity", "printed", "ours", "replications", "verdict"),
    [
        ("ratio", "1.216", "1.2146", [], "exact"),
        ("ratio", "1.216", "1.2144", [], "differs"),
        ("ratio", "1.210", "1.214", [], "differs"),
        ("subset", "8+9+10", "8+9+10", [], "exact"),
        ("subset_size", "3", "4", [], "differs"),
        ("ise", "572", "700", FORTY, "consistent"),
        ("ise", "399", "700", FORTY, "differs"),
        ("ise", "802", "700", FORTY, "differs"),
        ("ise", "572", None, FORTY, "not run"),
    ],
)
def test_value_verdicts(quantity, printed, ours, replications, verdict):
    assert judge(quantity, printed, ours, np.array(replications))["verdict"] == verdict


def test_one_value_in_twenty_differs_by_chance(rng):
    draws = rng.normal(size=(2000, 41))
    verdicts = [judge("ise", f"{row[0]:.6f}", "9", row[1:])["verdict"] for row in draws]
    assert verdicts.count("differs") / 2000 == pytest.approx(0.05, abs=0.015)


def test_the_p_value_counts_the_real_data():
    assert null_p_value(pd.DataFrame({"shuffle": range(4), "gain": [0.5, 0.1, 0.9, 0.2]})) == 0.5


def test_a_score_that_is_not_finite_is_counted():
    logs = {"method": ["BlockKDE"] * 3 + ["Vine"] * 3, "log_density": [0, 0, 0, 1, 3, -np.inf]}
    table = paired(pd.DataFrame(logs | {"row": [0, 1, 2] * 2}).assign(dataset="x", N=3, d=1), [])
    assert table.loc[1, ["mean", "non_finite", "finite_gap", "se"]].tolist() == [-np.inf, 1, 2, 1]


def test_seeds_depend_on_the_root_and_the_whole_key():
    keys = [(1, "a", 12), (2, "a", 12), (1, "b", 12), (1, "a", 1, 2), (1, "a1", 2)]
    assert len({seed_for(*key) for key in keys}) == len(keys)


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


def test_claims_follow_the_results(results):
    def verdicts():
        paths = [path for path in results.glob("*/*.csv")]
        return claim_verdicts(Results(map(str, [*paths, PAPER]))).set_index("key")["verdict"]

    before = verdicts()
    assert before.tolist() == pd.read_csv(REFERENCE / "audit/claims.csv")["verdict"].tolist()
    edit(results / "studies/null.csv", 2, "gain", lambda _: 99)
    edit(results / "tables/table1.csv", 6, "value", lambda _: 1.5)
    (results / "studies/budget.csv").unlink()
    changed = {
        "oracle_j1": "not supported",
        "decathlon_dependent": "supported",
        "budget_grows": "not run",
    }
    assert verdicts().to_dict() == before.to_dict() | changed


def test_the_reference_has_a_verdict_for_every_printed_value():
    paper, values = (
        pd.read_csv(path, dtype=str) for path in (PAPER, REFERENCE / "audit/values.csv")
    )
    keys = list(paper.columns[:6])
    pd.testing.assert_frame_equal(values[keys], paper[keys])
    assert values["paper"].tolist() == paper["value"].tolist() and "not run" not in set(
        values["verdict"]
    )
