"""The rules of the source tree's layout, as docs/development.md states them."""

import ast

import pytest

from support import ROOT, run

PACKAGE = ROOT / "src" / "svskde"
# Each wing imports only from those before it, and so does each part of a wing.
WINGS = "numerics", "svs", "files", "blockkde", "estimators", "plots", "research", "cli"
PARTS = {
    "blockkde": ("columns", "model", "fitting", "outliers"),
    "research": ("running", "paper", "audit", "article", "comparison"),
}


def nodes(paths):
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def imported(folder, package):
    """The members of `package` that a folder's modules import."""
    names = {
        f"{node.module}.{alias.name}"
        for node in nodes(folder.rglob("*.py"))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    inner = (name.removeprefix(f"{package}.") for name in names if name.startswith(f"{package}."))
    return {name.split(".")[0] for name in inner} - {"__version__"}


def test_the_package_holds_only_its_wings():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(WINGS)


@pytest.mark.parametrize("wing", WINGS)
def test_imports_point_one_way(wing):
    used = imported(PACKAGE / wing, "svskde")
    assert used and used <= set(WINGS[: WINGS.index(wing) + 1])
    for place, part in enumerate(parts := PARTS.get(wing, ())):
        assert imported(PACKAGE / wing / part, f"svskde.{wing}") <= set(parts[: place + 1])


def test_the_command_line_and_the_plots_use_no_underscore_member():
    used = {
        node.attr
        for node in nodes([*PACKAGE.glob("plots/*.py"), *PACKAGE.glob("cli/*.py")])
        if isinstance(node, ast.Attribute) and ast.unparse(node) != "os._exit"
    }
    assert "score_samples" in used
    assert [name for name in used if name.startswith("_") and not name.endswith("__")] == []


@pytest.mark.may_skip
def test_the_repository_holds_no_link():
    """A ZIP download and a Windows checkout turn a link into a text file."""
    if not (ROOT / ".git").exists():
        pytest.skip("This is not a clone.")
    modes = {line.split()[0] for line in run("git", "ls-files", "-s", cwd=ROOT).stdout.splitlines()}
    assert modes == {"100644", "100755"}
