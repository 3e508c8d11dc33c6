"""One run at a time in a folder, and no job that outlives its run.

Snakemake's own lock is a file, which stays when a run is killed, and stops the next one. These
locks are the system's, so they end with the process that holds them.
"""

import os
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO

if sys.platform != "win32":
    import fcntl

# Names a file that is locked for as long as the Snakemake that started this job lives.
_LIFELINE = "SVSKDE_LIFELINE"
_held: list[IO[bytes]] = []


def _hold(file: IO[bytes]) -> None:
    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    _held.append(file)


def hold_folder(jobs_are_local: bool) -> None:
    """For Snakemake, before its first job. A cluster's nodes may not see each other's locks."""
    os.environ.pop(_LIFELINE, None)
    if sys.platform == "win32":
        return
    try:
        _hold(Path(".snakemake/running").open("wb"))  # noqa: SIM115
    except BlockingIOError:
        raise RuntimeError("Another run is using this folder. Wait for it to end.") from None
    except OSError:
        pass  # Some cluster file systems have no locks.
    if jobs_are_local:
        # A new file for each run, so that a late job cannot take the next run for its own.
        with suppress(OSError):
            _hold(lifeline := tempfile.NamedTemporaryFile(prefix="svskde-run-"))  # noqa: SIM115
            os.environ[_LIFELINE] = lifeline.name


def _end_once_free(lifeline: str) -> None:
    with suppress(FileNotFoundError), Path(lifeline).open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_SH)
    os._exit(1)


def end_with_snakemake() -> None:
    """For a job. Were it to live on, it would write the same files as the next run's."""
    if lifeline := os.environ.get(_LIFELINE):
        threading.Thread(target=_end_once_free, args=[lifeline], daemon=True).start()
