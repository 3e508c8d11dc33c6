"""The most memory that this process has held."""

import resource
from pathlib import Path


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    # On Linux, getrusage would report the parent's peak if that was higher.
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
