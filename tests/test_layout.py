"""The rules of the source tree's layout, as docs/development.md states them."""

import ast

import pytest

from support import ROOT, run

PACKAGE = ROOT / "src" / "svskde"
LIBRARY = {"numerics", "svs", "columns", "model", "fitting", "baselines", "estimators", "io"}
UNDER_THE_PAPER = {"numerics", "svs", "baselines", "io", "running"}
MAY_IMPORT = {
    "numerics": set(),
    "svs": {"numerics"},
    "columns": {"numerics"},
    "io": {"numerics"},
    "baselines": {"numerics", "svs"},
    "model": {"numerics", "svs", "columns"},
    "fitting": {"numerics", "svs", "columns", "model"},
    "outliers": {"numerics", "columns", "model", "fitting"},
    "estimators": LIBRARY | {"outliers", "legacy"},
    "cli": LIBRARY | {"running", "plots", "pictures", "diagnosis_picture", "__version__"},
    "running": {"numerics", "io", "__version__"},
    "replication": UNDER_THE_PAPER,
    "audit": UNDER_THE_PAPER | {"replication"},
    "comparison": LIBRARY | {"running", "replication"},
}


def nodes(paths):
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_one_way(folder):
    names = {
        f"{node.module}.{alias.name}"
        for node in nodes((PACKAGE / folder).rglob("*.py"))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    imported = {name.split(".")[1] for name in names if name.startswith("svskde.")}
    assert imported and imported - {folder} <= MAY_IMPORT[folder]


def test_the_command_line_and_the_plots_use_no_underscore_member():
    used = {
        node.attr
        for node in nodes(
            [PACKAGE / "plots.py", PACKAGE / "pictures.py", *PACKAGE.glob("cli/*.py")]
        )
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
