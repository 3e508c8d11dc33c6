"""The first step of every workflow script."""

import atexit
import gc
import os
import sys
from pathlib import Path
from typing import Any

from svskde.running.lock import end_with_snakemake


def _log_peak_memory() -> None:
    """What to ask of a cluster, for whoever changes the sizes."""
    if sys.platform == "win32":
        return
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"Peak memory: {peak // (2**20 if sys.platform == 'darwin' else 2**10)} MB")


def begin(script_globals: dict[str, Any]) -> tuple[Any, Any, Any, Any]:
    """Send all output to the rule's log, and return its inputs, outputs, params and wildcards.

    Snakemake puts the job among the script's globals.
    """
    end_with_snakemake()
    job = script_globals["snakemake"]
    with Path(job.log[0]).open("w") as log:
        for descriptor in (1, 2):
            os.dup2(log.fileno(), descriptor)
    atexit.register(_log_peak_memory)
    # Spares the exit a search for garbage among all that was imported.
    atexit.register(gc.freeze)
    return job.input, job.output, job.params, job.wildcards
