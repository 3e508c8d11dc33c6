"""The commands on tables with labels, counts and gaps."""

import base64
import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from rich.cells import cell_len

from support import find_browser, in_browser
from svskde import load, plots


def texts(content):
    return pd.read_csv(io.StringIO(content), dtype=str, keep_default_na=False)


@pytest.fixture
def table(svskde, survey, rng):
    table = survey[:300].round(2).replace({"plan": {"basic": "none", "top": "=$top$"}})
    table = table.convert_dtypes().mask(rng.random(table.shape) < 0.04)
    table = table.assign(who=[f"p{k}" for k in range(300)])
    table.to_csv("survey.csv", index=False)
    return table


def test_text_is_left_out_unless_it_is_asked_for(svskde, table):
    said = svskde("fit survey.csv -o m").err
    assert (
        "'member', 'plan', 'who'. Use --categories" in said
        and "missing values, and are kept" in said
    )
    assert (
        list(load("m").kinds_) == ["height", "visits", "rating", "spend"] and "300 rows and" in said
    )
    said = svskde("fit survey.csv -o m --categories --drop-missing").err
    assert "names or free text: 'who'" in said and f"on {len(table.dropna())} rows and 6" in said
    svskde("fit survey.csv -o m --columns plan,visits --kinds visits=continuous")
    assert json.loads(svskde("show m --json").out)["kinds"] == {
        "plan": "category",
        "visits": "continuous",
    }
    assert (
        "--categories needs --method block"
        in svskde("fit survey.csv -o m --categories --method svs", 2).err
    )


def test_samples_are_written_as_the_data_were(svskde, table):
    svskde("fit survey.csv -o m --categories --bounds height=140:200")
    drawn = texts(svskde("sample m --seed 0").out)
    assert (
        drawn["height"].str.fullmatch(r"1\d\d\.\d\d?").all()
        and drawn["visits"].str.isdecimal().all()
    )
    assert set(drawn["plan"]) == {"none", "plus", "'=$top$"}
    given = texts(svskde("sample m --seed 0 --given plan==$top$ --given rating=5").out)
    assert list(given) == list(drawn) and set(given["plan"] + given["rating"]) == {"'=$top$5"}
    assert given["height"].astype(float).mean() > drawn["height"].astype(float).mean() + 4
    assert "no label 'gold'" in svskde("sample m --given plan=gold", 1).err
    assert "Warning: The condition lies far" in svskde("sample m --given visits=500").err
    for suffix in ("csv", "xlsx", "parquet"):
        svskde(f"sample m -n 50 --seed 1 -o new.{suffix}")
        found = pd.read_csv(io.StringIO(svskde(f"score m new.{suffix}").out))["log_density"]
        np.testing.assert_allclose(found, load("m").score_samples(load("m").sample(50, 1)))


@pytest.mark.parametrize("method", ["block", "svs"])
def test_continuous_samples_are_rounded_too(svskde, curved, method):
    curved.round(2).to_csv("round.csv", index=False)
    svskde(f"fit round.csv -o m --method {method}")
    assert texts(svskde("sample m").out).stack().str.fullmatch(r"-?\d+\.\d\d?").all()


def test_score_integrates_gaps_out_unless_told_to_skip_them(svskde, table):
    svskde("fit survey.csv -o m --categories")
    expected = load("m").score_samples(table)
    for flag, is_skipped in ("", False), ("--drop-missing", table.isna().any(axis=1)):
        found = pd.read_csv(io.StringIO(svskde(f"score m survey.csv {flag}").out))["log_density"]
        np.testing.assert_allclose(found, np.where(is_skipped, np.nan, expected))


@pytest.mark.parametrize("flags", ["", "--draw --seed 0"])
def test_impute_fills_the_gaps_and_nothing_else(svskde, table, flags, tmp_path):
    svskde("fit survey.csv -o m --categories")
    before = texts((tmp_path / "survey.csv").read_text()).replace("=$top$", "'=$top$")
    printed = svskde(f"impute m survey.csv {flags}")
    after = texts(printed.out)
    assert f"Filled {table.isna().sum().sum()} cells" in printed.err
    assert (after != "").all().all() and after.mask(before == "", "").equals(before)
    assert (
        after["visits"].str.isdecimal().all() and after["height"].str.fullmatch(r"\d+\.\d\d?").all()
    )

    table.to_parquet("survey.parquet")
    svskde(f"impute m survey.parquet {flags} -o filled.parquet")
    filled = pd.read_parquet("filled.parquet")
    assert (
        filled.dtypes == pd.read_parquet("survey.parquet").dtypes
    ).all() and filled.notna().all().all()
    np.testing.assert_allclose(filled["height"].astype(float), after["height"].astype(float))
    svskde(f"impute m survey.csv {flags} -o filled.xlsx")
    heights = [row[0].value for row in openpyxl.load_workbook("filled.xlsx").active.rows][1:]
    assert heights == after["height"].astype(float).tolist()


def test_unseen_labels_and_empty_rows_are_pointed_out(svskde, table, tmp_path):
    svskde("fit survey.csv -o m --columns plan,height")
    (tmp_path / "new.csv").write_text("height,plan\n170.5,Plus\nNA,NA\n165.5,plus\n")
    assert "has not seen: 'Plus'." in svskde("score m new.csv").err
    assert "Nothing at all is known of row 3" in svskde("impute m new.csv").err


def test_impute_needs_a_block_model(svskde):
    svskde("fit data.csv -o m --method svs")
    assert "needs a BlockKDE" in svskde("impute m data.csv", 1).err


@pytest.mark.slow
def test_the_report_describes_the_columns(svskde, table, tmp_path, need):
    svskde("fit survey.csv -o m --categories --report page.html")
    page = in_browser(need(find_browser(), "Chromium"), tmp_path / "page.html", 390, tmp_path)
    assert all(
        words in page["text"] for words in ("strongest partners", "=$top$ / none / plus", "% at 0")
    )
    assert len(page["images"]) == 3 and all(page["images"]) and page["overflow"] == 0


def test_plots_show_probabilities_and_labels(survey, survey_model):
    bars, counts, pair = (figure := Figure()).subplots(3)
    plots.plot_marginal(survey_model, "plan", bars)
    plots.plot_marginal(survey_model, "visits", counts)
    plots.plot_joint(survey_model, ["plan", "spend"], pair)
    figure.draw_without_rendering()
    np.testing.assert_allclose(
        bars.lines[0].get_ydata(), survey["plan"].value_counts(True).sort_index(), atol=0.01
    )
    x, y = counts.lines[0].get_data()
    assert np.trapezoid(y, x) == pytest.approx(1, abs=0.03)
    assert [label.get_text() for label in pair.get_xticklabels()] == ["basic", "plus", "top"]


def test_long_and_foreign_names_fit_the_summary_and_show_in_the_report(svskde, rng):
    asked = "Thinking about the last twelve months, how often did you {} in your own neighbourhood?"
    names = [asked.format(own) for own in ("walk", "cycle", "walk a dog")]
    table = pd.DataFrame(rng.normal(size=(80, 1)) + rng.normal(size=(80, 3)), columns=names)
    table.assign(都市=np.where(table[names[0]] > 0, "東京", "上海")).to_csv("t.csv", index=False)
    said = svskde("fit t.csv -o m --categories --report page.html").err
    assert max(map(cell_len, said.splitlines())) <= 100 and "Glyph" not in said
    assert "…cycle in your own" in said and names[1] in " ".join(said.split())
    pictures = re.findall(
        r'data:image/svg\+xml;base64,([^"]+)', Path("page.html").read_text("utf-8")
    )
    assert any(">東京</text>" in base64.b64decode(own).decode() for own in pictures)
