"""The small workflow, run once for all tests and all workers. Tests that run more take a copy."""

import fcntl
import os
import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from support import AWKWARD_NAMES, ROOT, SMALL, run
from svskde.cli.reproduce import lay_out

MY_FILE = "my $data; x.csv"
# Another worker may be writing these.
HALF_WRITTEN = shutil.ignore_patterns("*.nb?.*", "*.pyc.*")


class Project:
    """A clone, with the small config as its own."""

    def __init__(self, folder):
        self.folder = folder
        # R's own libraries are hidden, in case scar is installed there.
        self.env = os.environ | dict.fromkeys(["R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"], str(folder))

    @property
    def printed(self):
        """By the shared run."""
        return (self.folder / "printed.txt").read_text()

    def copy(self, folder, own_source=False):
        """Unless it is to be edited, src/ stays a link to ours, and so shares its compiled code."""
        return Project(shutil.copytree(self.folder, folder, not own_source, HALF_WRITTEN))

    def python(self, *arguments, check=True):
        done = run(sys.executable, "-m", *arguments, cwd=self.folder, env=self.env, check=check)
        return done.returncode, done.stdout + done.stderr

    def call(self, *arguments, **options):
        return self.python("snakemake", *arguments, "--cores", "8", **options)[1]

    def planned(self, *arguments):
        return set(re.findall(r"^(\w+) +\d+$", self.call(*arguments, "--dry-run"), re.M))

    def refusal(self):
        status, printed = self.python("svskde", "verify", ".", "paper", check=False)
        assert status == 1 and "Traceback" not in printed
        return printed


def new_project(folder):
    lay_out(folder)
    (folder / "src").symlink_to(ROOT / "src")
    config = yaml.safe_load((ROOT / "config.yaml").read_text())
    update_config(config, yaml.safe_load(SMALL.read_text()))
    reading = {"header_row": 1, "rows": "2:", "delimiter": ",", "missing": [-999, "BDL"]}
    reading["not_missing"] = [99]
    mine = {"path": MY_FILE, "budget": 3, "whitening": "standardize", **reading}
    config["datasets"] = {
        "mine": mine | {"bandwidth_grid": {"low": 3, "high": 9, "count": 4}, "jitter": False},
        "auto": mine | {"budget": "auto", "whitening": "zca"},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    rows = np.random.default_rng(0).normal(size=(60, 4))
    rows[:, 3] = rows[:, 3].round()
    pd.DataFrame(rows, columns=AWKWARD_NAMES).assign(who="x").to_csv(folder / MY_FILE)
    return Project(folder)


def built_once(tmp_path_factory, name, prepare):
    """The first worker to ask builds it, and the others wait."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with (base / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder := base / name).exists():
            (folder / "printed.txt").write_text(prepare(folder).call("all", "comparison"))
    assert (folder / "printed.txt").exists(), "The shared run failed. Its first test says why."
    return Project(folder)


@pytest.fixture(scope="session")
def bare(tmp_path_factory):
    """A whole run with no decathlon data to be had."""
    return built_once(tmp_path_factory, "a folder's name", new_project)


@pytest.fixture(scope="session")
def whole(bare, scar_folder, tmp_path_factory):
    """The same, after the data are supplied and the same command is run again."""

    def with_data(folder):
        project = bare.copy(folder)
        (folder / "printed.txt").unlink()
        shutil.copytree(scar_folder, folder / "resources/scar")
        return project

    return built_once(tmp_path_factory, "with the data", with_data)


@pytest.fixture
def project(whole, tmp_path):
    """A copy of that to run Snakemake in. Its source must not be edited."""
    return whole.copy(tmp_path / "project")


@pytest.fixture
def editable(whole, tmp_path):
    return whole.copy(tmp_path / "editable", own_source=True)
