"""One run at a time in a folder, by a lock that the system frees when its holder dies."""

import sys
from pathlib import Path
from typing import IO

_held: list[IO[str]] = []


def hold_folder() -> None:
    if sys.platform == "win32":
        return
    import fcntl

    _held.append(Path(".snakemake/running").open("w"))  # noqa: SIM115
    try:
        fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise RuntimeError("Another run is using this folder. Wait for it to end.") from None
    except OSError:
        pass  # Some cluster file systems have no locks.
