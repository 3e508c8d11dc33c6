"""The `svskde` command."""

import io
import json
import os
import pty
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from support import AWKWARD_NAMES, find_browser, in_browser, run
from svskde import SVSKDE, load


def frame(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize(
    ("flags", "kind"), [("", "BlockKDE"), ("--method svs --budget 4", "SVSKDE")]
)
def test_fit_score_sample_show(svskde, curved, flags, kind):
    fitted = svskde(f"fit data.csv -o m {flags}")
    assert fitted.out == "" and "'who'" in fitted.err and "IDs: 'id'" in fitted.err
    scored = frame(svskde("score m data.csv").out)
    np.testing.assert_array_equal(scored.pop("log_density"), load("m").score_samples(curved))
    pd.testing.assert_frame_equal(scored, pd.read_csv("data.csv"))
    pd.testing.assert_frame_equal(
        frame(svskde("sample m -n 7 --seed 3").out), load("m").sample(7, 3)
    )
    facts = json.loads(svskde("show m --json").out)
    assert facts["estimator"] == kind and facts["blocks"] == [["a", "b"], ["c"]]
    assert "Joint block: a, b." in svskde("show m").out


@pytest.mark.parametrize("flags", ["--columns c,a", "--columns c a", "--columns c --columns a"])
def test_choosing_columns(svskde, flags):
    svskde(f"fit data.csv {flags} -o m")
    assert list(load("m").feature_names_in_) == ["c", "a"]


def test_scoring_keeps_skipped_rows_and_an_earlier_score(svskde, tmp_path):
    svskde("fit data.csv -o m --exclude c --method svs")
    (tmp_path / "new.csv").write_text("b;who;a;log_density\n1,5;x;10,5;7\n;y;11;8\n90;z;10;9\n")
    assert "1 missing value" in svskde("score m new.csv", 1).err
    scored = frame(svskde("score m new.csv --drop-missing").out)
    assert scored["who"].tolist() == ["x", "y", "z"] and scored["input_log_density"].tolist() == [
        7,
        8,
        9,
    ]
    assert scored["b"][0] == 1.5 and scored["log_density"].isna().tolist() == [False, True, False]
    assert scored["log_density"].idxmin() == 2


def test_columns_without_names_go_by_position(svskde, curved):
    model = SVSKDE(tau=[1, 1, 0]).fit(curved.to_numpy())
    model.save("m")
    np.testing.assert_array_equal(
        frame(svskde("score m data.csv").out)["log_density"], model.score_samples(curved)
    )
    svskde("sample m -o new.tsv")
    assert len(frame(svskde("score m new.tsv").out)) == 1000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit absent.csv -o m", "absent.csv: No such file"),
        ("fit . -o m", "directory"),
        ("fit data.csv -o data.csv", "overwrite"),
        ("fit data.csv -o m --report m", "overwrite"),
        ("fit data.csv -o no/such/m", "folder does not exist"),
        ("fit data.csv -o m --columns a,z", "no column 'z'"),
        ("fit data.csv -o m --columns who --method svs", "Row 2, column 'who'"),
        ("fit data.csv -o m --method svs --scaling big", "scaling must be"),
        ("fit data.csv -o m --encoding klingon", "no encoding"),
        ("fit data.csv -o m --bounds a=0", "--bounds must be like a=0:1"),
        ("fit data.csv -o m --bounds z=0:", "--bounds needs COLUMN=VALUE"),
        ("fit data.csv -o m --bounds a=10:", "outside its bounds"),
        ("fit data.csv -o m --kinds a=ordinal", "must be one of"),
        ("show data.csv", "not an svskde model"),
    ],
)
def test_a_mistake_gets_one_message_and_loses_nothing(svskde, tmp_path, line, message):
    before = (tmp_path / "data.csv").read_bytes()
    printed = svskde(line, 1)
    assert message in printed.err.splitlines()[-1] and printed.out == ""
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_awkward_names_stay_text(svskde, curved, rng, tmp_path, need):
    table = curved.assign(d=rng.normal(size=200)).set_axis(AWKWARD_NAMES, axis=1)
    table.assign(note="@SUM(A1)").to_csv("odd.csv", index=False)
    svskde("fit odd.csv -o m --report page.html")
    header, first = svskde("score m odd.csv").out.splitlines()[:2]
    assert header == "<b>,'=1+1,a_b%,$x$,note,log_density" and ",'@SUM(A1)," in first
    svskde("score m odd.csv -o out.xlsx")
    cells = next(openpyxl.load_workbook("out.xlsx").active.rows)[:4]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        (name, "s") for name in AWKWARD_NAMES
    ]
    for suffix in ("csv", "xlsx", "parquet"):
        svskde(f"sample m -n 5 -o new.{suffix}")
        assert len(frame(svskde(f"score m new.{suffix}").out)) == 5
    page = in_browser(need(find_browser(), "Chromium"), tmp_path / "page.html", 390, tmp_path)
    assert all(name in page["text"] for name in AWKWARD_NAMES)
    assert len(page["images"]) == 3 and all(page["images"]) and page["overflow"] == 0


def test_ties_are_reported_plainly(svskde, rng):
    pd.DataFrame(rng.integers(1, 6, (80, 2)), columns=["p", "q"]).to_csv("ratings.csv", index=False)
    assert (
        "Warning: There are many ties"
        in svskde("fit ratings.csv -o m --method svs --no-jitter").err
    )
    for flag in ("--report r.html", "--jitter"):
        assert "Warning" not in svskde(f"fit ratings.csv -o m --method svs {flag}").err


@pytest.mark.slow
@pytest.mark.usefixtures("svskde")
def test_a_terminal_gets_a_progress_bar_and_a_closed_pipe_no_error():
    command = [sys.executable, "-m", "svskde"]
    ours, theirs = pty.openpty()
    terminal = {"stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*command, "fit", "data.csv", "-o", "m"], **terminal):
        shown = b""
        os.close(theirs)
        while b"Saved" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert b"Fitting" in shown
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, "sample", "m", "-n", "50000"], **pipes) as sampling:
        assert sampling.stdout.readline() == b"a,b,c\n"
        sampling.stdout.close()
        assert sampling.stderr.read() == b""


@pytest.mark.parametrize("method", ["block", "svs"])
def test_with_numbas_compiler_off_the_error_says_so(svskde, method):
    command = sys.executable, "-m", "svskde", "fit", "data.csv", "-o", "m", "--method", method
    done = run(*command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=False)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "Error: NUMBA_DISABLE_JIT is set" in done.stderr
