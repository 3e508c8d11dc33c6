"""Making jobs depend on what their sources hold. Snakemake asks only whether a file is newer."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from svskde.files.atomic import write_text

STAMPS = ".snakemake/contents"
# Another version of these may give other numbers or pictures.
_PACKAGES = ("matplotlib", "numba", "numpy", "pandas", "scikit-learn", "scipy")


def checksum(path: Path) -> str | None:
    """The SHA-256 of a file, or of a folder's files. It is None if there is neither."""
    if path.is_dir():
        listing = [(file.name, checksum(file)) for file in sorted(path.glob("[!.]*"))]
        return hashlib.sha256(repr(listing).encode()).hexdigest()
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _line(file: str) -> str:
    try:
        return f"{checksum(Path(file))} {file!a}"
    except OSError:
        return f"unreadable {file!a}"  # The job that needs it will say so.


@cache
def _versions() -> list[str]:
    return [f"{name} {each.version}" for name in _PACKAGES for each in distributions(name=name)]


def stamp(files: Iterable[str]) -> str:
    """A file that is named after the content of these. A job that takes it reruns when they change.

    It lies among Snakemake's records, so if those are lost, it is made anew, and is newer than any
    result. Call this while the Snakefile is read: later on, Snakemake has listed the folder.
    """
    listing = "\n".join([*_versions(), *map(_line, files), ""])
    path = Path(STAMPS, hashlib.sha256(listing.encode()).hexdigest()[:20])
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, listing)
    return path.as_posix()
