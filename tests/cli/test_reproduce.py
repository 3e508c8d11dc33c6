"""The folder that `svskde reproduce` lays out, and what a later release does with it."""

import os
import sys

import pytest

from support import ROOT, run
from svskde.cli.reproduce import lay_out


def test_a_second_call_keeps_edits_and_restores_what_is_missing(tmp_path):
    lay_out(tmp_path)
    (tmp_path / "Snakefile").write_text("mine")
    (tmp_path / "profiles/default/config.yaml").unlink()
    lay_out(tmp_path)
    assert (tmp_path / "Snakefile").read_text() == "mine"
    assert "nolock" in (tmp_path / "profiles/default/config.yaml").read_text()


@pytest.mark.parametrize("stamped", [False, True])
def test_another_releases_folder_is_refused_and_left_as_it_is(tmp_path, stamped):
    files = {"Snakefile": "edited", "workflow/rules/common.smk": "old", "config.yaml": "seed: 2"}
    files |= {"workflow/.release": "other"} if stamped else {}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=r"not that of this release.*Name a new folder"):
        lay_out(tmp_path)
    left = (path for path in tmp_path.rglob("*") if path.is_file())
    assert {path.relative_to(tmp_path).as_posix(): path.read_text() for path in left} == files


def test_a_new_folder_keeps_the_config_that_was_copied_into_it(tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 2")
    lay_out(tmp_path)
    assert (tmp_path / "config.yaml").read_text() == "seed: 2"
    assert (tmp_path / "Snakefile").read_bytes() == (ROOT / "Snakefile").read_bytes()


def test_a_home_that_cannot_be_written_does_not_stop_the_workflow(tmp_path):
    env = {"PATH": os.environ["PATH"], "HOME": os.devnull}
    target = "results/tables/table1.csv", "--dry-run"
    run(sys.executable, "-m", "svskde", "reproduce", tmp_path, *target, env=env)
    show = "make", "--silent", "--eval", "show: ; @echo $$XDG_CACHE_HOME", "show"
    assert ".snakemake" in run(*show, cwd=ROOT, env=env).stdout
    assert not run(*show, cwd=ROOT, env=env | {"HOME": str(tmp_path)}).stdout.strip()
