"""A receipt for each file that a job writes: its checksum, and what it was made from.

Receipts lie among the results and hold no dates, so they survive a copy, and the loss of
Snakemake's own records.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypedDict, cast

from svskde.files.atomic import write_text
from svskde.research.running.places import Places
from svskde.research.running.stamps import STAMPS, checksum

RECEIPTS = "results/receipts"
# These inputs only tell Snakemake when to run a job.
_SIGNALS = (STAMPS, "results/data/compiled")


class Receipt(TypedDict):
    file: str
    checksum: str | None
    recipe: str
    inputs: dict[str, str | None]


def real_inputs(job: Any) -> list[str]:
    return [str(file) for file in job.input if not str(file).startswith(_SIGNALS)]


def recipe(job: Any, places: Places) -> str:
    """A digest of a job's parameters and of its inputs' names: all that the rules give it."""
    names = sorted(map(places.label, real_inputs(job)))
    return hashlib.sha256(repr([list(job.params), names]).encode()).hexdigest()


def _path(file: str, folder: Path) -> Path:
    return folder / RECEIPTS / f"{file.removeprefix('results/')}.json"


def _parsed(path: Path) -> Receipt | None:
    try:
        found = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None
    is_whole = isinstance(found, dict) and found.keys() == Receipt.__required_keys__
    return cast(Receipt, found) if is_whole else None


def receipt_of(file: str, places: Places) -> Receipt | None:
    """None if no job has made the file, or if its receipt is damaged."""
    return _parsed(_path(file, places.folder)) if file.startswith("results/") else None


def checked_inputs(job: Any, places: Places) -> dict[str, str | None]:
    """The checksum of each input. One that is no longer as its job left it is refused."""
    found = {places.label(file): checksum(Path(file)) for file in real_inputs(job)}
    for file, now in found.items():
        if (receipt := receipt_of(file, places)) and receipt["checksum"] != now:
            raise ValueError(
                f"{file} was changed or damaged after its job wrote it. "
                "Delete it, and run the same command again."
            )
    return found


def withdraw(files: Iterable[str], places: Places) -> None:
    for file in files:
        _path(file, places.folder).unlink(missing_ok=True)


def issue(job: Any, made_by: str, inputs: dict[str, str | None], places: Places) -> None:
    for file in map(str, job.output):
        if (written := checksum(Path(file))) is not None:
            receipt = Receipt(file=file, checksum=written, recipe=made_by, inputs=inputs)
            _path(file, places.folder).parent.mkdir(parents=True, exist_ok=True)
            write_text(_path(file, places.folder), json.dumps(receipt, indent=0))


def remove_made_from(source: str) -> None:
    """Delete every result that was made from `source`, directly or not."""
    left = {path: each for path in Path(RECEIPTS).rglob("*.json") if (each := _parsed(path))}
    waiting = [source]
    while waiting:
        used = waiting.pop()
        for path in [path for path, receipt in left.items() if used in receipt["inputs"]]:
            waiting.append(file := left.pop(path)["file"])
            if _path(file, Path()) == path:  # A receipt can delete no file but its own.
                Path(file).unlink(missing_ok=True)
                path.unlink()
