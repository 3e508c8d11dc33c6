"""The library files that a script depends on. Snakemake itself does not watch imports."""

import ast
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but past the expressions, which hold no import and most of the nodes."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _statements(child)


@cache
def _imported(path: Path) -> set[Path]:
    names = set()
    for node in _statements(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    ours = (name.split(".")[1:] for name in names if name.startswith("svskde."))
    return {
        file for parts in ours if (file := _PACKAGE.joinpath(*parts).with_suffix(".py")).exists()
    }


def library_sources(script: Path) -> list[str]:
    """Every svskde module that `script` imports, directly or not."""
    found: set[Path] = set()
    waiting = set(_imported(script))
    while waiting:
        found.add(path := waiting.pop())
        waiting |= _imported(path) - found
    return sorted(map(str, found))


def export_package_path() -> None:
    """For environment.post-deploy.sh, which links this copy into a conda environment."""
    os.environ["SVSKDE_PACKAGE"] = str(_PACKAGE)


def templates(pattern: str = "**/*.*") -> list[str]:
    return sorted(map(str, (_PACKAGE / "io" / "templates").glob(pattern)))
