"""Results follow the content of code, config and data, and the check knows when they do not."""

import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import yaml

from support import ROOT, SMALL, edited, run
from svskde.cli.reproduce import lay_out
from tools.install import make_movable

pytestmark = pytest.mark.workflow
MINE = "results/datasets/mine/table.csv"
LONG_AGO = 1e9, 1e9


def merged(config, changes):
    nested = {key for key in changes if isinstance(changes[key], dict)}
    return config | changes | {key: merged(config[key], changes[key]) for key in nested}


class Project:
    """A clone, with the small config as its own."""

    def __init__(self, folder):
        self.folder = folder
        # R's own libraries are hidden, in case scar is installed there.
        hidden = dict.fromkeys(["R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"], str(folder))
        self.env = os.environ | hidden

    def call(self, *arguments, check=True):
        done = run(sys.executable, "-m", *arguments, cwd=self.folder, env=self.env, check=check)
        return done.returncode, done.stdout + done.stderr

    def build(self, *arguments, **options):
        return self.call("snakemake", *arguments, "--cores", "2", **options)[1]

    def planned(self, *arguments):
        return set(re.findall(r"^(\w+) +\d+$", self.build(*arguments, "--dry-run"), re.M))

    def refusal(self):
        status, printed = self.call("svskde", "verify", ".", "paper", check=False)
        assert status == 1 and "Traceback" not in printed
        return printed


@pytest.fixture(scope="module")
def built(tmp_path_factory, scar_folder):
    folder = tmp_path_factory.mktemp("built") / "project"
    lay_out(folder)
    shutil.copytree(ROOT / "src", folder / "src")
    shutil.copytree(scar_folder, folder / "resources/scar")
    config = merged(*(yaml.safe_load(file.read_text()) for file in (ROOT / "config.yaml", SMALL)))
    config["datasets"] = {"mine": {"path": "mine.csv", "budget": 3}}
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    rows = np.random.default_rng(0).normal(size=(60, 3))
    np.savetxt(folder / "mine.csv", rows, "%.6f", ",", header="a,b,c", comments="")
    Project(folder).build("paper", MINE)
    for name in ("tables", "figures"):
        shutil.copytree(folder / "results" / name, folder / "results/reference" / name)
    return shutil.copytree(folder, folder.with_name("untouched"))


@pytest.fixture
def project(built):
    """The same path for each test, since Snakemake's records hold it."""
    shutil.rmtree(folder := built.with_name("project"))
    return Project(shutil.copytree(built, folder))


def test_fresh_results_pass_wherever_they_are_moved(project, tmp_path):
    shutil.copytree(project.folder, tmp_path / "moved", copy_function=shutil.copyfile)
    shutil.rmtree(tmp_path / "moved/.snakemake")
    (tmp_path / "moved/results/decathlon/history.csv").unlink()
    done = run(sys.executable, "-m", "svskde", "verify", tmp_path / "moved", "paper")
    assert "The results match" in done.stdout and "21 files" in done.stdout


def test_a_copied_clone_runs_and_answers_for_its_own_source(project, tmp_path):
    copy = Project(shutil.copytree(project.folder, tmp_path / "copy"))
    # As in an environment where the original is installed.
    copy.env["PYTHONPATH"] = str(project.folder / "src")
    source = copy.folder / "src/svskde/svs/bandwidths.py"
    source.write_text(source.read_text().replace("1.06", "2.12"))
    assert f"{source}: is not what results/" in copy.refusal()
    runs = "results/simulation/J1/N60/runs.csv"
    copy.build(runs)
    assert (copy.folder / runs).read_text() != (project.folder / runs).read_text()


def environment_without_svskde(folder):
    """It borrows our packages. Python reads no .pth file among them, so it misses svskde's."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run(folder / "bin/python", "-c", "import svskde", check=False).returncode
    return packages


def test_a_moved_clone_builds_with_no_install_and_passes_with_one(project, tmp_path):
    folder = shutil.copytree(project.folder, tmp_path / "first")
    packages = environment_without_svskde(folder / ".venv").relative_to(folder)
    moved = folder.rename(tmp_path / "second")
    run("make", "-f", ROOT / "Makefile", "paper", "FOR_PAPER=", cwd=moved, env=project.env)
    (moved / packages / "_svskde.pth").write_text(str(moved / "src"))
    make_movable(moved / ".venv")
    moved = moved.rename(tmp_path / "third")
    done = run(".venv/bin/python", "-m", "svskde", "verify", ".", "paper", cwd=moved)
    assert "The results match" in done.stdout


def test_an_override_that_changes_no_value_reruns_nothing(project):
    same = "svs={elite_fraction: 0.1}", "designs={AR1: {rho: 0.60}}", "seed=7"
    assert "Nothing to be done" in project.build("paper", MINE, "--config", *same)


@pytest.mark.parametrize(
    ("file", "rule"),
    [
        ("mine.csv", "read_dataset"),
        ("src/svskde/replication/oracle.py", "oracle_table"),
        ("src/svskde/baselines/__init__.py", "baselines"),
        ("workflow/scripts/sample.py", "sample"),
    ],
)
def test_a_file_that_is_replaced_by_an_older_one_reruns_its_jobs(project, file, rule):
    path = project.folder / file
    path.write_text(path.read_text() + "1,2,3\n")
    os.utime(path, LONG_AGO)
    assert rule in project.planned("paper", MINE)
    if file != "mine.csv":
        assert f"{Path(file).name}: is not what results/" in project.refusal()


def test_a_new_seed_is_noticed_without_snakemakes_records(project):
    shutil.rmtree(project.folder / ".snakemake")
    with edited(project.folder / "config.yaml", "seed: 7", "seed: 8"):
        assert {"sample", "monte_carlo"} <= project.planned("paper")
        assert "seed is 8, but the results were made with 7" in project.refusal()


def test_an_edited_script_is_noticed_when_its_output_is_gone(project):
    (project.folder / "results/decathlon/history.csv").unlink()
    with edited(project.folder / "workflow/scripts/case_search.py", "import ", "import  "):
        assert {"case_search", "case_table"} <= project.planned("paper")
        assert "case_search.py: is not what results/decathlon/history.csv" in project.refusal()


def test_a_setting_that_snakemake_overlooks_fails_the_check(project):
    (project.folder / "results/decathlon/history.csv").unlink()
    with edited(project.folder / "config.yaml", "crossover_rate: 0.475", "crossover_rate: 0.4"):
        assert "case_search" not in project.build(
            "paper", "--rerun-triggers=mtime", "--forcerun", "plan"
        )
        assert "results/decathlon/history.csv: was made with other settings" in project.refusal()


def test_a_file_that_is_cut_short_stops_the_jobs_that_read_it(project):
    name = "results/simulation/J1/N60/runs.csv"
    lines = (project.folder / name).read_text().splitlines(keepends=True)
    (project.folder / name).write_text("".join(lines[:-12]))
    for printed in (project.refusal(), project.build("results/tables/table3.csv", check=False)):
        assert re.search(f"{name}:? was changed or damaged", printed)
    assert not (project.folder / "results/tables/table3.csv").exists()


def test_a_damaged_or_missing_file_that_the_reference_lacks_is_named(project):
    (project.folder / "results/figures/figure1.pdf").write_bytes(b"")
    (project.folder / "results/figures/figure2.pdf").unlink()
    (project.folder / "results/receipts/tables/table1.csv.json").write_text("[]")
    printed = project.refusal()
    assert "figure1.pdf: was changed or damaged" in printed and "figure2.pdf: is missing" in printed
    assert "table1.csv: has no receipt" in printed


@pytest.mark.parametrize("content", ["", "[]"])
def test_a_damaged_record_of_the_data_starts_a_new_search(project, content):
    (project.folder / "results/data/scar/source.json").write_text(content)
    assert "acquire" in project.planned("paper")


def test_when_the_data_are_lost_so_is_all_that_was_made_from_them(project):
    for name in ("resources/scar", "results/data/scar"):
        shutil.rmtree(project.folder / name)
    assert "Left out: Table 5" in project.build("paper")
    left = {path.stem for path in project.folder.glob("results/[tf]*/*")}
    assert left == {"table1", "table2", "table3", "table4", "figure1", "figure2"}
    assert (project.folder / MINE).exists() and "table5.csv: was not run" in project.refusal()


def test_a_job_refuses_to_run_another_copy_of_the_library(project):
    switch = f"import sys; sys.path.insert(0, {str(ROOT / 'src')!r})\nfrom svskde"
    script = project.folder / "workflow/scripts/oracle_table.py"
    script.write_text(script.read_text().replace("from svskde", switch, 1))
    assert "This job should run" in project.build("results/tables/table1.csv", check=False)
