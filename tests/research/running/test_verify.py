"""The check against the reference."""

import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typst
from PIL import Image, ImageChops, PngImagePlugin

from support import REFERENCE, run
from svskde.research.running import verify
from svskde.research.running.comparing import texts
from svskde.research.running.kept import EVERYTHING


@pytest.fixture
def results(tmp_path):
    """Results that equal their reference."""
    for folder in ("results", "results/reference"):
        shutil.copytree(REFERENCE, tmp_path / folder)
    assert verify.problems(tmp_path / "results") == []
    return tmp_path / "results"


def edit(path, line, column, change):
    table = pd.read_csv(path, dtype=str, na_filter=False)
    table.loc[line - 2, column] = str(change(table.loc[line - 2, column]))
    table.to_csv(path, index=False)


@pytest.mark.parametrize("side", [".", "reference"])
def test_a_changed_cell_is_caught_and_named(results, side):
    edit(results / side / "tables/table1.csv", 4, "value", lambda x: float(x) * 1.001)
    done = run(sys.executable, "-m", verify.__name__, "check", results, check=False)
    assert done.returncode == 1
    assert "table1.csv, line 4 (table=1, design=J1, N=100, quantity=mise_svs): value" in done.stderr


def test_rounding_passes_but_a_changed_verdict_or_a_missing_part_does_not(results):
    edit(results / "tables/table1.csv", 4, "value", lambda x: float(x) * (1 + 1e-7))
    assert verify.problems(results) == []
    edit(results / "audit/claims.csv", 2, "verdict", lambda _: "mixed")
    edit(results / "audit/values.csv", 9, "verdict", lambda _: "not run")
    (results / "tables/table5.csv").unlink()
    missing, claim, value = verify.problems(results)
    assert (
        missing == "tables/table5.csv: was not run"
        and "verdict moved" in claim
        and "not run" in value
    )
    with pytest.raises(SystemExit, match="left as it is"):
        verify.update(results)


@pytest.mark.parametrize(
    ("file", "row", "column", "factor", "caught"),
    [
        ("extension/comparison", "macrodata,.*,PPDE", "mean", 0.9, False),
        ("extension/comparison", "macrodata,.*,PPDE", "finite_gap", 1.1, False),
        ("extension/comparison", "macrodata,.*,PPDE", "finite_gap", -0.1, True),
        ("extension/comparison", "macrodata,.*,PPDE", "mean", -np.inf, True),
        ("extension/comparison", "macrodata,.*,PPDE", "N", 2, True),
        ("extension/comparison", "J1,.*,PPDE", "mean", 1 + 3e-6, True),
        ("extension/comparison", "macrodata,.*,BlockKDE", "mean", 1 + 3e-6, True),
        ("extension/recovery", "AR1,500", "median_ise", 1 + 3e-6, True),
        ("tables/table3", ".*ise_ppde", "value", 1 + 3e-6, True),
        ("tables/table2", ".*h_joint", "value", 1 + 3e-6, False),
        ("tables/table2", ".*h_joint", "value", 1 + 3e-5, True),
    ],
)
def test_each_tolerance_can_be_exceeded(results, file, row, column, factor, caught):
    path = results / f"{file}.csv"
    line = next(k for k, text in enumerate(path.read_text().splitlines(), 1) if re.match(row, text))
    edit(path, line, column, lambda value: float(value) * factor)
    assert len(verify.problems(results, targets=EVERYTHING)) == caught


def test_updating_accepts_a_change(results):
    edit(results / "tables/table1.csv", 4, "value", lambda _: 1.0)
    verify.update(results)
    assert verify.problems(results) == []


def test_updating_one_part_leaves_the_others_reference_alone(results):
    edit(results / "extension/recovery.csv", 2, "median_ise", lambda _: 1.0)
    verify.update(results)
    assert len(verify.problems(results, targets=["comparison"])) == 1
    shutil.rmtree(results / "tables")
    verify.update(results, ["comparison"])
    assert verify.problems(results, targets=["comparison"]) == []
    assert (results / "reference/tables/table1.csv").exists()


def test_the_results_under_the_printed_rule_are_checked_too(results):
    edit(results / "as_printed/audit/joint.csv", 2, "p_value", lambda p: float(p) + 0.01)
    (problem,) = verify.problems(results)
    assert problem.startswith("as_printed/audit/joint.csv, line 2 (table=3, source=paper)")


def test_a_part_is_checked_alone(results):
    shutil.rmtree(results / "extension")
    (results / "article.pdf").unlink()
    assert verify.problems(results, targets=["paper"]) == []
    assert verify.problems(results, targets=["audit"]) == ["article.pdf: was not run"]
    assert len(verify.problems(results, targets=["comparison"])) == 6


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize(
    "name",
    ["tables/table3.csv", "tables/table3.md", "tables/table1.tex", "figures/figure1.png",
     "README.md", "article.pdf"],
)  # fmt: skip
def test_an_empty_or_cut_file_is_named(results, name, share):
    content = (results / name).read_bytes()
    (results / name).write_bytes(content[: int(share * len(content))])
    (problem,) = verify.problems(results)
    assert problem.startswith(f"{name}: ")


@pytest.mark.parametrize(
    ("new", "caught"),
    [
        ("ISE  -2998 (0.580)\n 1.000 0.05 2141 2210", False),
        ("ISE -2999 (0.579) 0.999 0.05 2141 2210", False),
        ("ISE -2999 (0.579) 0.999 0.05 2140 2210", True),
        ("ISE -2996 (0.580) 1.000 0.05 2141 2210", True),
        ("ISE -2998 (0.580) 1.000 0.06 2141 2210", True),
        ("ISE -2998 (0.58) 1.000 0.05 2141 2210", True),
        ("ISE 2998 (0.580) 1.000 0.05 2141 2210", True),
        ("CSR -2998 (0.580) 1.000 0.05 2141 2210", True),
        ("ISE -2998 (0.580) 1.000 0.05 2141", True),
    ],
)
def test_only_a_few_last_digits_of_a_text_may_slip(tmp_path, new, caught):
    (tmp_path / "old").write_text("ISE -2998 (0.580) 1.000 0.05 2141 2210")
    (tmp_path / "new").write_text(new)
    found = texts.differences(Path("table.md"), tmp_path / "old", tmp_path / "new")
    assert len(list(found)) == caught


@pytest.mark.parametrize(
    ("body", "caught"),
    [
        ("The block is real: #pagebreak() p = 0.03.", False),
        ("The block is real: p = 0.08.", True),
        ("The block is not real: p = 0.03.", True),
    ],
)
def test_the_article_is_compared_by_its_text_whatever_its_page_breaks(results, body, caught):
    for folder, text in (("reference", "The block is real: p = 0.03."), (".", body)):
        source = f'#set page(numbering: "1")\n{text}'.encode()
        (results / folder / "article.pdf").write_bytes(
            typst.compile(source, ignore_system_fonts=True)
        )
    assert len(verify.problems(results)) == caught


def blank(picture):
    return Image.new("RGB", picture.size, "white")


def shifted(picture):
    return ImageChops.offset(picture, 3, 2)


def recoloured(picture):
    return Image.merge("RGB", picture.split()[::-1])


def replaced_by(name):
    return lambda _: Image.open(REFERENCE / name)


@pytest.mark.parametrize(
    ("change", "same_version", "caught"),
    [
        (shifted, True, False),
        (replaced_by("as_printed/figures/figure1.png"), True, True),
        (replaced_by("figures/figure2.png"), False, True),
        (replaced_by("studies/null.png"), False, True),
        (blank, False, True),
        (recoloured, False, True),
    ],
)
def test_a_picture_may_shift_but_must_show_the_same(results, change, same_version, caught):
    with Image.open(REFERENCE / "figures/figure1.png") as old:
        signature = PngImagePlugin.PngInfo()
        signature.add_text("Software", old.info["Software"] if same_version else "Matplotlib 3.9")
        change(old.convert("RGB")).save(results / "figures/figure1.png", pnginfo=signature)
    assert len(verify.problems(results)) == caught


def test_copies_of_the_reference_do_not_pass_for_results(results):
    with pytest.raises(SystemExit, match="`paper` has not been built"):
        verify.verify(results.parent, ["paper"])
    with pytest.raises(SystemExit, match="Name the folder"):
        verify.verify(results / "tables")


def test_a_file_with_many_moved_cells_hides_no_other(results):
    values = pd.read_csv(results / "figures/figure1.csv")
    values.assign(value=2 * values["value"]).to_csv(results / "figures/figure1.csv", index=False)
    (results / "tables/table3.md").write_text("")
    with pytest.raises(SystemExit, match=r"figure1.csv: ... and \d+ more\n  tables/table3.md: "):
        verify.check(results, results / "reference")
