"""The first step of every workflow script."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from svskde.research.running import receipts
from svskde.research.running.lock import end_with_snakemake
from svskde.research.running.places import PACKAGE, Places


def _log_usage() -> None:
    """What to ask of a cluster, for whoever changes the sizes."""
    if sys.platform == "win32":
        return
    import resource

    usage = resource.getrusage(resource.RUSAGE_SELF)
    print(f"CPU time: {usage.ru_utime + usage.ru_stime:.1f} s")
    print(f"Peak memory: {usage.ru_maxrss // (2**20 if sys.platform == 'darwin' else 2**10)} MB")


def _send_output_to(log: str) -> None:
    """A failure's cause also reaches the terminal, in one line and however quiet Snakemake is."""
    terminal = os.dup(2)
    with Path(log).open("w") as file:
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)

    def report(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        sys.__excepthook__(kind, error, trace)
        os.write(terminal, f"{kind.__name__}: {error} (see {log})\n".encode(errors="replace"))

    sys.excepthook = report


def _check_library(job: Any) -> None:
    """A job's environment may hold another copy of svskde than the one that Snakemake watches."""
    for file in map(Path, job.input):
        if file.match("svskde/__init__.py") and not file.parent.samefile(PACKAGE):
            raise RuntimeError(f"This job should run {file.parent}, but has loaded {PACKAGE}.")


def _keep_receipts(job: Any) -> None:
    scripts = [file for file in map(Path, job.input) if file.match("workflow/scripts/*.py")]
    if not scripts:
        return  # The jobs that fill Numba's cache make no result.
    places = Places(scripts[0].absolute().parents[2])
    receipts.withdraw(job.output, places)
    # Before the script runs, since it may change its parameters in place.
    made_by, inputs = receipts.recipe(job, places), receipts.checked_inputs(job, places)

    @atexit.register
    def issue_unless_failed() -> None:
        if not hasattr(sys, "last_value"):
            receipts.issue(job, made_by, inputs, places)


def begin(script_globals: dict[str, Any]) -> tuple[Any, Any, Any, Any]:
    """Send all output to the rule's log, and return its inputs, outputs, params and wildcards.

    Snakemake puts the job among the script's globals. Its outputs get receipts when it ends well.
    """
    end_with_snakemake()
    job = script_globals["snakemake"]
    _send_output_to(job.log[0])
    atexit.register(_log_usage)
    # Spares the exit a search for garbage among all that was imported.
    atexit.register(gc.freeze)
    _check_library(job)
    _keep_receipts(job)
    return job.input, job.output, job.params, job.wildcards


@contextmanager
def noting_warnings(notes: list[str]) -> Iterator[None]:
    """Add to `notes` what the library says about a user's data. The log gets every warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for each in caught:
        print(f"{each.category.__name__}: {each.message}")
        if issubclass(each.category, UserWarning):
            notes.append(f"Warning: {each.message}")
