"""Importing the large libraries once for a whole local run, in place of once for each job.

Imports take longer than most jobs. So a server imports them, and runs each script in a fork of
itself. Snakemake starts `standin.py` where it would start Python, and that passes the script on.
Until the server is ready, or if it has died, the stand-in runs plain Python.
"""

import atexit
import gc
import json
import os
import runpy
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from svskde.running.workarounds import name_python_plainly

# None of our own modules, so a job always runs them as they are on disk.
_LIBRARIES = (
    "pandas",
    "scipy.stats",
    "sklearn.base",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "snakemake.script",
)
# Threads do not survive a fork. Snakemake sets the same for a job with one thread.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def preload_libraries() -> None:
    """Start the server, and make the stand-in this process's `sys.executable`."""
    python = shutil.which(sys.executable)
    # macOS's system libraries are not safe to use after a fork.
    if sys.platform != "linux" or not python:
        return
    folder = Path(tempfile.mkdtemp(prefix="svskde-"))  # Only this user can enter it.
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address, program = str(folder / "socket"), folder / "svskde-python"
    standin = [python, "-I", "-S", str(Path(__file__).with_name("standin.py")), address]
    program.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.join(standin)} "$@"\n'))
    program.chmod(0o700)
    if not os.access(program, os.X_OK):
        return
    server = subprocess.Popen(
        [python, "-P", "-m", __name__, address, str(os.getpid())],
        env=os.environ | _ONE_THREAD,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    atexit.register(server.kill)
    sys.executable = str(program)
    name_python_plainly()


def _import_libraries() -> None:
    gc.disable()
    for name in _LIBRARIES:
        import_module(name)
    # Numba loads most of itself only when it first compiles.
    import_module("numba").njit(lambda: 0)()
    # Spares each fork from scanning, and so copying, all these objects.
    gc.freeze()
    gc.enable()


def _next_client(address: str, parent: int) -> socket.socket:
    """Fork for each client, and return in the fork. The server exits once `parent` has."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        listener.settimeout(1)
        while os.getppid() == parent:
            with suppress(TimeoutError):
                client, _ = listener.accept()
                if os.fork() == 0:
                    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                    return client
                client.close()
    sys.exit()


def _adopt_surroundings(client: socket.socket) -> str:
    """Take on the client's streams, folder and environment. Returns the script to run."""
    for number, stream in enumerate(socket.recv_fds(client, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    with client.makefile("rb") as lines:
        request = json.loads(lines.readline())
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    return request["script"]


def _supervise(job: int, client: socket.socket) -> None:
    """Tell the client how the job ended, or end the job if the client is killed first."""

    def follow_client() -> None:
        with suppress(OSError):
            client.recv(1)
        with suppress(ProcessLookupError):
            os.kill(job, signal.SIGKILL)

    # Ctrl-C ends the client, and this must outlive it to end the job.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_client, daemon=True).start()
    status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    with suppress(OSError):
        client.sendall(f"{status}\n".encode())


def _serve(address: str, parent: int) -> None:
    _import_libraries()
    client = _next_client(address, parent)
    script = _adopt_surroundings(client)
    if job := os.fork():
        _supervise(job, client)
        os._exit(0)
    client.close()
    sys.argv = [script]
    runpy.run_path(script, run_name="__main__")


if __name__ == "__main__":
    _serve(sys.argv[1], int(sys.argv[2]))
