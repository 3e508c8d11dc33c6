"""`score` gives a table's cells back, and a write that fails loses nothing."""

import csv
import datetime
import io
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from support import PLAIN, written
from svskde import SVSKDE, load
from svskde.files import atomic

COMMAND = sys.executable, "-m", "svskde"
LONG_IDS = [None, *range(1234567890123456789, 1234567890123456789 + 29 * 7, 7)]
TYPED = PLAIN.assign(
    when=pd.date_range("2021-03-01", periods=30, freq="7h", tz="Europe/Oslo"),
    day=[datetime.date(2021, 3, 1 + k) for k in range(30)],
    ok=pd.array([True, False, None] * 10),
    user_id=pd.array(LONG_IDS, "Int64"),
    code=["02134", " padded ", "a\tb"] * 10,
    grade=pd.Categorical([3, 1, 2] * 10, ordered=True),
    kind=pd.Categorical(list("uvw") * 10, categories=list("wvuz")),
    small=np.float32(12.04),
    parts=[[1, 2]] * 30,
)


@pytest.fixture
def score(svskde):
    SVSKDE(tau=[1, 1, 0]).fit(PLAIN).save("m")
    return lambda line, status=0: svskde(f"score m {line}", status)


def cells(text, **dialect):
    names, *rows = csv.reader(io.StringIO(text, newline=""), **dialect)
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def sheet_cells(path):
    rows = openpyxl.load_workbook(path).active.rows
    return [[(cell.value, cell.data_type, cell.number_format) for cell in row] for row in rows]


@pytest.mark.parametrize("index", [None, "code", "when"])
def test_parquet_comes_back_as_it_was(score, index):
    (TYPED if index is None else TYPED.set_index(index)).to_parquet("t.parquet")
    score("t.parquet -o out.parquet")
    scored = pd.read_parquet("out.parquet")
    np.testing.assert_array_equal(scored.pop("log_density"), load("m").score_samples(PLAIN))
    pd.testing.assert_frame_equal(scored, pd.read_parquet("t.parquet"), check_exact=True)


def test_typed_cells_keep_every_digit_as_text(score):
    TYPED.to_parquet("t.parquet")
    scored = cells(score("t.parquet").out)
    assert scored["user_id"] == ["", *map(str, LONG_IDS[1:])]
    assert scored["code"] == TYPED["code"].tolist() and scored["ok"][:3] == ["True", "False", ""]
    first = [scored[name][0] for name in ("when", "day", "small", "parts", "kind")]
    assert first == ["2021-03-01 00:00:00+01:00", "2021-03-01", "12.04", "[1, 2]", "u"]
    score("t.parquet -o out.xlsx")
    sheet = pd.read_excel("out.xlsx", dtype=object, engine="openpyxl")
    assert sheet["user_id"].tolist()[1:] == scored["user_id"][1:]
    assert sheet["code"].tolist() == scored["code"] and sheet["when"].tolist() == scored["when"]
    assert sheet["log_density"].tolist() == load("m").score_samples(PLAIN).tolist()


def test_a_sheet_comes_back_with_its_types_and_formats(score):
    book = openpyxl.Workbook()
    book.active.append([*PLAIN, "day", "at", "ok", "zip", "share", "code", "any"])
    for k, row in enumerate(PLAIN.to_numpy().tolist()):
        day, at = datetime.date(2021, 3, 1 + k), datetime.datetime(2021, 3, 1, k % 3, 0)
        book.active.append([*row, day, at, k > 9, 2134, 0.125, "02134", [7, " a\tb", day][k % 3]])
        book.active.cell(k + 2, 7).number_format = "00000"
        book.active.cell(k + 2, 8).number_format = "0.0%"
    book.save("t.xlsx")
    score("t.xlsx -o out.xlsx")
    assert [row[:-1] for row in sheet_cells("out.xlsx")] == sheet_cells("t.xlsx")
    scored = cells(score("t.xlsx").out)
    assert scored["zip"][0] == scored["code"][0] == "02134" and scored["day"][0] == "2021-03-01"


def test_text_comes_back_cell_for_cell(score):
    notes = [" padded ", "a\tb", 'say "hi"', "two\r\nlines", "bare\rreturn", "1,2"] * 5
    table = PLAIN.map("{:07.3f}".format).assign(note=notes, zip="02100", big=2**53 + 1, v="1.10")
    table.to_csv("t.csv", index=False, quoting=csv.QUOTE_ALL)
    expected = table.astype(str).to_dict("list")
    for output, delimiter in ("out.csv", ","), ("out.tsv", "\t"):
        score(f"t.csv -o {output}")
        scored = cells(Path(output).read_bytes().decode(), delimiter=delimiter)
        assert scored.pop("log_density") and scored == expected
    score("t.csv -o out.parquet")
    typed = parquet.read_table("out.parquet")
    assert typed["big"].type == pa.int64() and typed["big"][0].as_py() == 2**53 + 1
    assert typed["mass"].to_pylist() == PLAIN["mass"].tolist()
    assert all(typed[name].to_pylist() == expected[name] for name in ("note", "zip", "v"))


def test_an_output_has_one_decimal_mark(score):
    rows = written("{};{};{};1.250#5;").replace(".", ",").replace(",250#", ".250,")
    Path("t.csv").write_text("mass;radius;temp;other;note\n" + rows.replace("\n", "a,b\n"))
    scored = cells(score("t.csv").out)
    assert scored["mass"] == list(map(str, PLAIN["mass"]))
    assert set(scored["other"]) == {"1250.5"} and set(scored["note"]) == {"a,b"}


@pytest.mark.parametrize("name", ["o.csv.gz", "o.tsv.bz2", "o.csv.xz", "o.csv.zip"])
def test_an_output_is_compressed_as_its_name_says(score, name):
    PLAIN.to_csv("t.csv", index=False)
    score(f"t.csv -o {name}")
    scored = pd.read_csv(name, sep="\t" if "tsv" in name else ",")
    pd.testing.assert_frame_equal(scored[list(PLAIN)], PLAIN)


def test_unused_columns_may_share_a_name_except_in_parquet(score):
    Path("t.csv").write_text("mass,flag,radius,flag,temp\n" + written("{},a,{},b,{}"))
    assert score("t.csv").out.startswith("mass,flag,radius,flag,temp,log_density\n9.99,a,")
    assert "distinct names, unlike 'flag'" in score("t.csv -o o.parquet", 1).err
    assert "End its name in .csv" in score("t.csv -o o.dta", 1).err


def test_the_flags_of_reading_reach_both_commands(svskde):
    Path("t.csv").write_text("mass~radius~temp\n0~0~0\n-999~1~1\n" + written("{}~{}~{}"))
    flags = "--delimiter ~ --rows 3: --missing -999 --drop-missing"
    assert "Skipped 1 of 31 rows" in svskde(f"fit t.csv -o m --method svs {flags}").err
    scored = cells(svskde(f"score m t.csv {flags}").out)
    assert scored["mass"][0] == "-999" and scored["log_density"].count("") == 1


def test_a_read_only_file_is_not_replaced(score):
    Path("kept.csv").write_text("mine")
    Path("kept.csv").chmod(0o444)
    assert "kept.csv: it is read-only" in score("data.csv -o kept.csv", 1).err
    with pytest.raises(PermissionError, match="read-only"):
        load("m").save("kept.csv")
    assert Path("kept.csv").read_text() == "mine"


def test_the_file_behind_stdin_is_not_replaced(score, monkeypatch):
    PLAIN.to_csv("t.csv", index=False)
    with Path("t.csv").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "would overwrite" in score("- -o t.csv", 1).err
        assert len(cells(score("-").out)["log_density"]) == 30
    pd.testing.assert_frame_equal(pd.read_csv("t.csv"), PLAIN)


@pytest.mark.usefixtures("score")
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet", "Standard output"])
def test_a_full_disk_gets_one_line_that_names_the_file(tmp_path, name):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    Path(name).write_text("mine")
    before, output = set(tmp_path.iterdir()), ["-o", name] * name.startswith("out")
    with Path(os.devnull if output else name).open("a") as stdout:
        done = subprocess.run(
            [*COMMAND, "sample", "m", "-n", "5000", *output],
            stdout=stdout,
            stderr=subprocess.PIPE,
            preexec_fn=small_disk,
            # Under this limit, Python would leave its own compiled files cut short.
            env=os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONDONTWRITEBYTECODE": "1"},
            text=True,
        )
    assert (done.returncode, done.stderr) == (1, f"Error: {name}: File too large.\n")
    assert set(tmp_path.iterdir()) == before and (not output or Path(name).read_text() == "mine")


@pytest.mark.usefixtures("score")
def test_ctrl_c_in_a_write_is_quiet_and_leaves_no_part_of_it(tmp_path):
    before, environment = set(tmp_path.iterdir()), os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [*COMMAND, "sample", "m", "-n", "900000", "-o", "out.xlsx"],
        stderr=subprocess.PIPE,
        env=environment,
        # A test run in the background has inherited the order to ignore it.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(tmp_path.glob("tmp*/openpyxl*")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert set(tmp_path.iterdir()) == before


def test_a_scratch_folder_goes_though_another_thread_took_its_file_first(tmp_path, monkeypatch):
    def unlink_too_late(*args, unlink=os.unlink, **options):
        unlink(*args, **options)
        raise FileNotFoundError

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with atomic.own_temporary_folder():
        (Path(tempfile.gettempdir()) / "part").touch()
        monkeypatch.setattr(os, "unlink", unlink_too_late)
        atomic.remove_unfinished()
        assert not list(tmp_path.iterdir())


def test_ctrl_c_ends_compiled_code_that_would_never_return():
    program = """
import os, signal, threading, numba
from svskde.cli import interrupts
signal.signal(signal.SIGINT, signal.default_int_handler)
interrupts.end_quietly()
@numba.njit("f8(f8)", nogil=True)
def spin(x):
    while x < 2:
        x = 1 - x * x
    return x
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
spin(0.5)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (130, b"")
