"""The committed comparison is still what today's code gives. Rebuilding all of it takes minutes.

So these tests repeat a part that reaches every data set, every method and every file.
"""

import pandas as pd
import pytest

from support import REFERENCE, ROOT
from svskde.research.comparison import held_out, summaries
from svskde.research.comparison.figures import FIGURES
from svskde.research.comparison.recovery import recovery
from svskde.research.paper import decathlon, scar
from svskde.research.paper.designs import design
from svskde.research.paper.style import render
from svskde.research.paper.tidy import read_csv, write_csv
from svskde.research.running import verify
from svskde.research.running.config import config_in

pytestmark = pytest.mark.comparison
CONFIG = config_in(ROOT)
SETTINGS, SEED = CONFIG["comparison"], CONFIG["seed"]
NAMES = SETTINGS["simulated"] + SETTINGS["real"]
ADVICE = "Run `make reference-comparison`."


def committed(name):
    return read_csv(REFERENCE / f"extension/{name}.csv")


def logs_of(name, methods, used, supplied=None):
    rows = held_out.rows_of(name, CONFIG["designs"].get(name), supplied, SETTINGS, SEED)
    return held_out.held_out_logs(name, rows, methods, SETTINGS["folds"], used, SEED)


@pytest.fixture
def moved(tmp_path):
    """Where a table differs from the committed lines that a query picks, as `verify` sees it."""

    def problems(name, table, query="index >= 0"):
        for folder, own in (("reference", committed(name).query(query)), (".", table)):
            (tmp_path / folder / "extension").mkdir(parents=True, exist_ok=True)
            write_csv(tmp_path / folder / f"extension/{name}.csv", own)
        return verify.problems(tmp_path, targets=["comparison"])

    return problems


@pytest.mark.parametrize("name", NAMES)
def test_blockkde_scores_each_data_set_as_it_did(name, scar_folder):
    tables = scar.acquire([scar_folder], [], 10).tables.values() if name == "decathlon" else None
    supplied = decathlon.reading("points", *tables).to_numpy(float) if tables else None
    ours = {"BlockKDE": held_out.METHODS["BlockKDE"]}
    logs = logs_of(name, ours, SETTINGS["ablation_folds"], supplied)
    # An ablation's mean, less its gap, is BlockKDE's mean on those folds.
    ablations = committed("ablation").query("dataset == @name and method != 'BlockKDE'")
    then = (ablations["mean"] - ablations["finite_gap"])[ablations["non_finite"] == 0]
    assert len(then) and then.tolist() == pytest.approx(
        [logs["log_density"].mean()] * len(then), rel=1e-6, abs=1e-7
    ), ADVICE


@pytest.mark.parametrize("name", ["iris", "grunfeld"], ids=["shuffled rows", "a series"])
def test_each_peer_and_ablation_scores_a_small_set_as_it_did(name, moved):
    logs = logs_of(name, held_out.METHODS, SETTINGS["folds"])
    ablated = logs_of(name, held_out.ABLATIONS, SETTINGS["ablation_folds"])
    parts = {
        "comparison": logs,
        "ablation": pd.concat([logs.query("method == 'BlockKDE'"), ablated]),
    }
    for file, own in parts.items():
        table = summaries.paired(own, SETTINGS["real"])
        assert moved(file, table, f"dataset == '{name}'") == [], ADVICE


def test_blockkde_recovers_the_first_design_as_it_did(moved):
    truth, count = design("J1", CONFIG["designs"]["J1"]), min(CONFIG["simulation"]["sizes"])
    records = recovery("J1", truth, count, SETTINGS["recovery_samples"], SEED)
    table = summaries.recovery_summary(records)
    assert moved("recovery", table, f"design == 'J1' and N == {count}") == [], ADVICE


def test_the_standings_and_figures_follow_from_tables_that_hold_every_set_and_method(
    moved, tmp_path
):
    for name, methods in (("comparison", held_out.METHODS), ("ablation", held_out.ABLATIONS)):
        pairs = set(committed(name)[["dataset", "method"]].itertuples(index=False, name=None))
        assert pairs == {(each, method) for each in NAMES for method in {"BlockKDE", *methods}}
    standings = summaries.standings(committed("comparison"))
    assert moved("standings", standings.assign(lead=2 * standings["lead"]))
    for name, draw in FIGURES.items():
        picture = f"extension/{name}.png"
        (tmp_path / "reference" / picture).write_bytes((REFERENCE / picture).read_bytes())
        render(draw, str(REFERENCE / f"extension/{name}.csv"), [str(tmp_path / picture)])
    assert moved("standings", standings) == [], ADVICE
