"""Each step around Snakemake, on a tiny workflow: the fault without it, and the cure with it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from support import python_in, run, wait_for

pytestmark = pytest.mark.workflow
SLOW_RULE = """
rule slow:
    output: "result"
    log: "log"
    script: "job.py"
"""
# It notes that it has started, waits to be let go, and then notes that it has written.
SLOW_JOB = """
import os, time
from pathlib import Path
from svskde.research.running.job import begin

_, outputs, _, _ = begin(globals())
Path(f"started-{os.getpid()}").touch()
while not Path("go").exists():
    time.sleep(0.02)
Path(f"wrote-{os.getpid()}").touch()
with open(outputs[0], "a") as result:
    result.write("once")
"""
OUR_LOCK = """
from svskde.research.running.lock import hold_folder
onstart:
    hold_folder(workflow.local_exec)
"""
COMMAND = ["-m", "snakemake", "--cores", "1", "--scheduler", "greedy", "--rerun-incomplete"]


def write_workflow(folder, snakefile):
    (folder / "Snakefile").write_text(snakefile)
    (folder / "job.py").write_text(SLOW_JOB)


def jobs(folder, that):
    return {int(path.name.partition("-")[2]) for path in folder.glob(f"{that}-*")}


def has_ended(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def in_its_job(folder, *flags):
    """A run of Snakemake, and the number of its job's process once that has started."""
    earlier = jobs(folder, "started")
    with subprocess.Popen([sys.executable, *COMMAND, *flags], cwd=folder) as snakemake:
        try:
            wait_for(lambda: jobs(folder, "started") - earlier or snakemake.poll() is not None)
            (job,) = jobs(folder, "started") - earlier
            yield snakemake, job
        except BaseException:
            (folder / "go").touch()
            raise


@pytest.mark.parametrize(("cure", "writers"), [("", 2), (OUR_LOCK, 1)], ids=["fault", "cure"])
def test_a_job_does_not_write_beside_the_next_run_after_snakemake_alone_is_killed(
    tmp_path, cure, writers
):
    write_workflow(tmp_path, SLOW_RULE + cure)
    with in_its_job(tmp_path, "--nolock") as (first, orphan):
        first.kill()
    with in_its_job(tmp_path, "--nolock") as (second, _):
        (tmp_path / "go").touch()
    wait_for(lambda: has_ended(orphan))
    assert second.returncode == 0 and len(jobs(tmp_path, "wrote")) == writers
    assert (tmp_path / "result").read_text() == "once" * writers


def test_snakemakes_own_lock_outlives_a_killed_run(tmp_path):
    write_workflow(tmp_path, SLOW_RULE)
    with in_its_job(tmp_path) as (first, job):
        first.kill()
        os.kill(job, signal.SIGKILL)
    (tmp_path / "go").touch()
    again = run(sys.executable, *COMMAND, cwd=tmp_path, check=False)
    assert again.returncode and "cannot be locked" in again.stderr


def test_a_second_run_is_refused_while_the_first_lives(tmp_path):
    write_workflow(tmp_path, SLOW_RULE + OUR_LOCK)
    with in_its_job(tmp_path, "--nolock") as (first, _):
        second = run(sys.executable, *COMMAND, "--nolock", cwd=tmp_path, check=False, timeout=120)
        (tmp_path / "go").touch()
    assert second.returncode and "Another run is using this folder" in second.stderr
    assert first.returncode == 0 and (tmp_path / "result").read_text() == "once"


@pytest.mark.parametrize("cure", ["", "name_python_plainly()"], ids=["fault", "cure"])
def test_a_script_runs_where_the_path_of_python_has_a_space(tmp_path, cure):
    (folder := tmp_path / "my work").mkdir()
    header = f"from svskde.research.running.workarounds import name_python_plainly\n{cure}"
    write_workflow(folder, header + SLOW_RULE)
    (folder / "go").touch()
    run(python_in(folder), *COMMAND, cwd=folder, check=False)
    assert (folder / "result").exists() == bool(cure)


MANY_JOBS = """
import threading
from svskde.research.running.workarounds import calm_scheduler
rule all:
    input: expand("{k}.done", k=range(20))
rule one:
    output: touch("{k}.done")
onstart:
    if config["calm"]:
        calm_scheduler(workflow)
onsuccess:
    print("Timers:", sum(isinstance(each, threading.Timer) for each in threading.enumerate()))
"""


@pytest.mark.parametrize(
    ("flags", "pile_up"),
    [("calm=0", True), ("calm=1", False), ("calm=1 --max-jobs-per-timespan 50/1s", True)],
    ids=["fault", "cure", "a user's own limit stays"],
)
def test_timers_do_not_pile_up_with_the_finished_jobs(tmp_path, flags, pile_up):
    write_workflow(tmp_path, MANY_JOBS)
    printed = run(sys.executable, *COMMAND, "--config", *flags.split(), cwd=tmp_path).stdout
    timers = int(re.search(r"Timers: (\d+)", printed)[1])
    assert timers > 1 if pile_up else timers == 0
