"""Scripts that run in a fork of the preloading server behave as they do in plain Python."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from support import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The server runs on Linux only.")
HOST = """
import sys
from svskde.running.preloading import preload_libraries
preload_libraries()
print(sys.executable, flush=True)
sys.stdin.read()
"""
PROBE = """
import json, os, sys
print(json.dumps([os.getcwd(), os.environ.get("WORD"), __name__, "pandas" in sys.modules]))
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@contextmanager
def hosting(folder):
    """A process in Snakemake's place, and its stand-in for Python once the server is ready."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen([sys.executable, "-c", HOST], env=env, **options) as host:
        program = Path(host.stdout.readline().strip())
        wait_for(program.with_name("socket").exists)
        yield host, program


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    with hosting(tmp_path_factory.mktemp("s")) as (_, program):
        yield program


def script(folder, text):
    (folder / "job.py").write_text(text)
    return folder / "job.py"


def test_a_script_finds_the_libraries_loaded_and_its_own_surroundings(python, tmp_path):
    done = run(python, script(tmp_path, PROBE), cwd=tmp_path, env=os.environ | {"WORD": "é x"})
    assert json.loads(done.stdout) == [str(tmp_path), "é x", "__main__", True]
    assert run(python, "-c", "import sys; print('pandas' in sys.modules)").stdout == "False\n"


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("raise SystemExit(3)", 3, ""),
        ("raise SystemExit('no data')", 1, "no data"),
        ("1 / 0", 1, "ZeroDivisionError"),
        ("import os; os.kill(os.getpid(), 9)", 137, ""),
    ],
)
def test_a_failure_is_passed_on(python, tmp_path, text, status, message):
    done = run(python, script(tmp_path, text), check=False)
    assert done.returncode == status and message in done.stderr


@pytest.mark.parametrize("cause", ["SIGKILL", "SIGINT"])
def test_ending_the_standin_ends_its_job_quietly(python, tmp_path, cause):
    job = script(tmp_path, "import os, time; print(os.getpid(), flush=True); time.sleep(600)")
    with subprocess.Popen([python, job], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as standin:
        process = int(standin.stdout.readline())
        assert process != standin.pid and is_alive(process)
        standin.send_signal(getattr(signal, cause))
        assert standin.stderr.read() == b""
    wait_for(lambda: not is_alive(process))


def test_the_server_dies_with_its_host_and_scripts_still_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    with hosting(folder) as (host, program):
        host.send_signal(signal.SIGKILL)
    wait_for(lambda: not json.loads(run(program, script(folder, PROBE)).stdout)[-1])
