"""Laying the workflow out in a folder, and running it there."""

import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_PARTS = (
    "Snakefile",
    "config.yaml",
    "environment.yml",
    "workflow",
    "profiles",
    "resources/paper_values.csv",
)


def _copy_new(source: Path, target: Path) -> None:
    """A file that is there already may hold the user's edits, so it stays."""
    if source.is_dir():
        for child in source.iterdir():
            if child.name != "__pycache__":
                _copy_new(child, target / child.name)
    elif not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


def lay_out(folder: Path) -> None:
    # A wheel carries the workflow inside the package. An editable install has the checkout.
    home = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]
    for part in _PARTS:
        _copy_new(home / part, folder / part)


def reproduce(folder: Path, cores: str, arguments: Sequence[str]) -> int:
    if not find_spec("snakemake"):
        raise ValueError(
            "This needs Snakemake. Install svskde with its workflow extra: "
            'in a clone, pip install ".[workflow]".'
        )
    lay_out(folder)
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", cores]
    return subprocess.run(command, cwd=folder, check=False).returncode
