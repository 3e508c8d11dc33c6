"""Where a report's numbers came from."""

import hashlib
import json
import platform
import subprocess
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

from svskde import __version__

_PACKAGES = "numpy", "scipy", "pandas", "numba", "scikit-learn", "matplotlib", "snakemake"
_OTHERS = "statsmodels", "pyvinecopulib", "rdata"


def _commit() -> str:
    """The commit of the checkout that the library runs from."""
    root = Path(__file__).parents[4]
    if not (root / ".git").exists() or Path(__file__).parents[3].name != "src":
        return "None: svskde ran as an installed package."
    try:
        head, changes = (
            subprocess.run(
                ["git", *words], cwd=root, capture_output=True, text=True, check=True
            ).stdout
            for words in (["rev-parse", "HEAD"], ["status", "--porcelain"])
        )
    except (OSError, subprocess.CalledProcessError):
        return "Unknown: git could not be asked."
    return head.strip() + (", with uncommitted changes" if changes else "")


def _versions(names: Iterable[str]) -> str:
    """The peers may be absent. So may svskde itself, since a clone needs no install."""
    found = (next(iter(distributions(name=name)), None) for name in names)
    others = (f"{package.name} {package.version}" for package in found if package)
    return ", ".join([f"svskde {__version__}", *others])


def made_with() -> str:
    """For the article, which is committed, and so names no one machine."""
    system = f"{platform.system()} ({platform.machine()})"
    return f"Python {platform.python_version()} on {system}, and {_versions([*_PACKAGES, 'typst'])}"


def provenance(data_record: Path, *files: Path) -> dict[str, str]:
    record = json.loads(data_record.read_text("utf-8"))
    checksums = record["sha256"] | {
        file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files
    }
    return {
        "Commit": _commit(),
        "Platform": f"Python {platform.python_version()} on {platform.platform(terse=True)}",
        "Packages": _versions(_PACKAGES + _OTHERS),
        "Decathlon data": f"R package scar 0.2-2 (Chen and Samworth), from {record['source']}"
        if record["source"]
        else "Not found.",
        **{f"SHA-256 of {name}": checksum for name, checksum in checksums.items()},
    }
