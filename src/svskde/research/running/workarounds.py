"""Two faults of Snakemake 9 that no setting avoids."""

import os
import shlex
import sys
from contextlib import suppress
from typing import Any


def name_python_plainly() -> None:
    """Let scripts run where the interpreter's path has a space, or a sign that the shell reads.

    Snakemake puts `sys.executable` unquoted into the commands of scripts and of cluster jobs. A
    bare name that comes first on PATH needs no quotes, and survives them if Snakemake adds some.
    """
    if os.name == "posix" and shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def calm_scheduler(workflow: Any) -> None:
    """Drop the default limit of 100 jobs a second, where jobs run locally.

    Under any limit, Snakemake 9.27 adds a repeating timer for each finished job, and these soon
    take up half a core. No flag lifts the limit, and a longer timespan delays the exit by as much.
    So this sets a private attribute. If that has changed, the run is only slower.
    """
    with suppress(AttributeError):
        limiter = workflow.scheduler.job_rate_limiter
        if workflow.local_exec and (limiter.max_jobs, limiter.timespan) == (100, 1):
            workflow.scheduler.job_rate_limiter = None
