"""The first step of every workflow script."""

import os
from pathlib import Path
from typing import Any


def begin(snakemake: Any) -> tuple[Any, Any, Any]:
    """Send all output to the rule's log. Returns the job's inputs, outputs and parameters."""
    with Path(snakemake.log[0]).open("w") as log:
        for descriptor in (1, 2):
            os.dup2(log.fileno(), descriptor)
    return snakemake.input, snakemake.output, snakemake.params
