"""Comparing regenerated results with the committed reference, and updating that reference.

Run as ``python -m svskde.research.running.verify check`` or ``update``, and with
``--target comparison`` for the part that the default target leaves out.
"""

import argparse
import re
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from svskde.files.atomic import replacing
from svskde.research.running.comparing import cells, pictures, texts
from svskde.research.running.kept import DEFAULT_TARGETS, kept_in, reference_of
from svskde.research.running.places import Places, own_workflow
from svskde.research.running.plans import staleness

_COMPARERS = {".csv": cells, ".md": texts, ".tex": texts, ".pdf": texts, ".png": pictures}
_SHOWN_OF_A_FILE = 5


def _differences(name: Path, reference: Path, result: Path) -> list[str]:
    try:
        if reference.read_bytes() == result.read_bytes():
            return []
        return list(_COMPARERS[name.suffix].differences(name, reference, result))
    except ImportError:
        raise
    except Exception as error:  # Each format's library has its own errors for a damaged file.
        return [f"{name}: is damaged, here or in the reference ({str(error).strip()})"]


def problems(
    results: Path, reference: Path | None = None, targets: Sequence[str] = DEFAULT_TARGETS
) -> list[str]:
    """Every cell, text and picture that moved, and every part that was not run."""
    reference = reference or results / "reference"
    expected, present = kept_in(reference, targets), kept_in(results, targets)
    found = [f"{name}: was not run" for name in sorted(expected - present)]
    found += [f"{name}: is not in the reference" for name in sorted(present - expected)]
    for name in sorted(expected & present):
        found += _differences(name, reference / name, results / name)
    return found if expected else [f"{reference} holds no results"]


def _listed(heading: str, found: Iterable[str], *advice: str) -> list[str]:
    """A few lines for each file, so that one with many moved cells hides no other."""
    lines = []
    for name, group in groupby(dict.fromkeys(found), lambda line: re.split("[,:]", line)[0]):
        own = list(group)
        lines += own[:_SHOWN_OF_A_FILE]
        if len(own) > _SHOWN_OF_A_FILE:
            lines.append(f"{name}: ... and {len(own) - _SHOWN_OF_A_FILE} more")
    return [heading, *(f"  {line}" for line in lines), *advice] if lines else []


def _doubts(folder: Path, targets: Sequence[str]) -> list[str]:
    home = folder if (folder / "Snakefile").exists() else own_workflow()
    return _listed(
        "Today's code and config did not make these results as they stand:",
        (line for target in targets for line in staleness(target, Places(home, folder))),
        "Delete any damaged file, and build the target again. If Snakemake then finds nothing to "
        "do, add --forceall.",
    )


def check(
    results: Path,
    reference: Path,
    targets: Sequence[str] = DEFAULT_TARGETS,
    doubts: Sequence[str] = (),
) -> None:
    """Exit with the problems, if there are any."""
    moved = _listed(f"The results do not match {reference}:", problems(results, reference, targets))
    if moved or doubts:
        sys.exit("\n".join([*moved, *doubts]))
    print(f"The results match {reference}, in all {len(kept_in(reference, targets))} files.")
    if "comparison" in targets:
        print(
            "Where PPDE's fit is chaotic, only its side of BlockKDE counts: see docs/workflow.md."
        )
    elif (results / "extension").is_dir():
        print("The comparison was not checked. Add `comparison` to the command for that.")


def verify(folder: Path, targets: Sequence[str] = DEFAULT_TARGETS) -> None:
    """Exit unless today's code and config made the folder's results, and these match."""
    results = folder / "results"
    if not results.is_dir():
        sys.exit(f"{results} does not exist. Name the folder in which the workflow ran.")
    check(results, reference_of(folder), targets, _doubts(folder, targets))


def update(results: Path, targets: Sequence[str] = DEFAULT_TARGETS) -> None:
    """Copy the results over the reference, unless a part of them is missing."""
    if "audit" in targets and cells.not_run(pd.read_csv(results / "audit" / "values.csv")):
        sys.exit("Some values were not run, so the reference was left as it is.")
    reference, present = results / "reference", kept_in(results, targets)
    for name in present:
        (reference / name).parent.mkdir(parents=True, exist_ok=True)
        content = (results / name).read_bytes()
        if name == Path("index.md"):
            # The reference lies one folder further from the code.
            content = content.replace(b"](../", b"](../../")
        with replacing(reference / name) as scratch:
            Path(scratch).write_bytes(content)
    for name in kept_in(reference, targets) - present:
        (reference / name).unlink()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "update"])
    parser.add_argument("results", type=Path, nargs="?", default=Path("results"))
    parser.add_argument("--target", choices=["comparison"])
    arguments = parser.parse_args()
    results = arguments.results
    targets = [arguments.target] if arguments.target else DEFAULT_TARGETS
    doubts = _doubts(results.absolute().parent, targets)
    if arguments.action == "update" and not doubts:
        update(results, targets)
    check(results, results / "reference", targets, doubts)


if __name__ == "__main__":
    main()
