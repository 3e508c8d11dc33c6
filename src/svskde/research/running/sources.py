"""The library files that a script depends on. Snakemake itself does not watch imports."""

import ast
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from svskde.research.running.places import PACKAGE


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but past the expressions, which hold no import and most of the nodes."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _statements(child)


@cache
def imported(path: Path) -> set[Path]:
    """The svskde modules that a file imports itself."""
    names = set()
    for node in _statements(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    ours = (name.split(".")[1:] for name in names if name.startswith("svskde."))
    return {
        file for parts in ours if (file := PACKAGE.joinpath(*parts).with_suffix(".py")).exists()
    }


@cache
def _packages_of(module: Path) -> set[Path]:
    return {folder / "__init__.py" for folder in module.parents if folder.is_relative_to(PACKAGE)}


def library_sources(script: Path) -> list[str]:
    """Every svskde module that `script` imports, directly or not."""
    found: set[Path] = set()
    waiting = set(imported(script))
    while waiting:
        found.add(path := waiting.pop())
        waiting |= imported(path) - found
    # Python runs these too. What svskde's own imports lazily, no script asks for.
    return sorted(map(str, found.union(*map(_packages_of, found))))


def export_package_path() -> None:
    """Make the jobs load this copy of svskde. A clone's may not be installed, or another may be."""
    # Snakemake clears PYTHONPATH under --sdm conda, so environment.post-deploy.sh reads this.
    os.environ["SVSKDE_PACKAGE"] = str(PACKAGE)
    if PACKAGE.parent.name == "src":
        paths = str(PACKAGE.parent), os.environ.get("PYTHONPATH")
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))


def template_files(pattern: str) -> list[str]:
    """Among the article's templates, and those that all pages share."""
    folders = PACKAGE / "research/article/templates", PACKAGE / "files/templates"
    return sorted(str(file) for folder in folders for file in folder.glob(pattern))
