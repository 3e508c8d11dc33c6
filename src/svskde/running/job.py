"""The first step of every workflow script."""

import os
from pathlib import Path
from typing import Any


def begin(script_globals: dict[str, Any]) -> tuple[Any, Any, Any, Any]:
    """Send all output to the rule's log, and return its inputs, outputs, params and wildcards.

    Snakemake puts the job among the script's globals.
    """
    job = script_globals["snakemake"]
    with Path(job.log[0]).open("w") as log:
        for descriptor in (1, 2):
            os.dup2(log.fileno(), descriptor)
    return job.input, job.output, job.params, job.wildcards
