"""Which results the reference keeps."""

from collections.abc import Iterable
from pathlib import Path

from svskde.research.running.places import own_workflow

_PAPER = ("tables/*", "figures/*")
_AUDIT = (*_PAPER, "audit/*", "studies/*", "as_printed/tables/*", "as_printed/figures/*",
          "as_printed/audit/*", "README.md", "as_printed/README.md", "article.pdf")  # fmt: skip
_FILES = {"paper": _PAPER, "audit": _AUDIT, "comparison": ("extension/*",), "index": ("index.md",)}
# What Snakemake builds if it is given no target.
DEFAULT_TARGETS = ("audit", "index")
EVERYTHING = (*DEFAULT_TARGETS, "comparison")
# Times are not results, and the errata hold only prose.
_UNKEPT = ("fit_times.csv", "errata.csv")


def reference_of(folder: Path) -> Path:
    """The folder's own, or else the one that came with svskde."""
    own = folder / "results" / "reference"
    return own if own.is_dir() else own_workflow() / "results" / "reference"


def is_kept(file: Path) -> bool:
    if file.suffix == ".pdf":
        return file.stem == "article"  # A figure's PDF shows what its PNG does.
    is_compared = file.suffix in (".csv", ".md", ".tex", ".png")
    return is_compared and file.name not in _UNKEPT and file.name[0] != "."


def kept_in(root: Path, targets: Iterable[str] = DEFAULT_TARGETS) -> set[Path]:
    files = (file for target in targets for each in _FILES[target] for file in root.glob(each))
    return {file.relative_to(root) for file in files if is_kept(file)}
