"""Tables as people save them."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st

from support import run
from svskde.files import escape, limits
from svskde.files.columns import numeric_columns
from svskde.files.reading.table import Options
from svskde.files.tables import read_table

CLEAN = "name,größe,mass\nAnn,1.5,1200.25\nBo,-2.25,980\nCy,3,15000.5\nDi,0.125,77.5\n"
FRAME = pd.DataFrame({"größe": [1.5, -2.25, 3, 0.125], "mass": [1200.25, 980, 15000.5, 77.5]})
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, *ROWS = CLEAN.splitlines()


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "semicolons": GERMAN,
    "declared": "sep=;\n" + GERMAN,
    "point thousands": GERMAN.replace("1200", "1.200").replace("15000", "15.000"),
    "space thousands": GERMAN.replace("1200", "1\u202f200").replace("15000", "15 000"),
    "comma thousands": CLEAN.replace("1200.25", '"1,200.25"').replace("15000.5", '"15,000.5"'),
    "currency": CLEAN.replace("1200", "$1200").replace("980", "$980"),
    "full width": CLEAN.replace("1.5", "１．５"),
    "true minus": CLEAN.replace("-", "−"),
    "title": "Survey of 2024\n\n" + CLEAN,
    "padded title": "Survey,,\nYear,2024,\n,,\n" + CLEAN,
    "comments": "# made by hand, twice\n# second line\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "footer": CLEAN + "\nSource: a survey\n",
    "total": CLEAN + "Total,2.375,17258.25\n",
    "write.csv": "\n".join([f'"",{HEADER}', *(f'"{k + 1}",{row}' for k, row in enumerate(ROWS))]),
    "write.table": "\n".join([HEADER, *(f'"{k + 1}",{row}' for k, row in enumerate(ROWS))]),
    "id": "\n".join([f"Subject ID,{HEADER}", *(f"{k * k},{row}" for k, row in enumerate(ROWS))]),
    "units": CLEAN.replace("\n", "\n,cm,kg\n", 1),
    "spaced quotes": CLEAN.replace("name,größe", 'größe, "name"')
    .replace("Ann,1.5", '1.5, "A, n"')
    .replace("Bo,-2.25", '-2.25, "Bo"')
    .replace("Cy,3", "3, Cy")
    .replace("Di,0.125", "0.125, Di"),
    "mixed endings": CLEAN.replace("\n", "\r", 2),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "end of file mark": CLEAN + "\x1a",
    "line break": CLEAN.replace("Ann", '"Ann,\nthe first"'),
}


@pytest.mark.parametrize("name", SAME)
def test_variants_give_the_clean_result(read, name):
    found = read(SAME[name])
    pd.testing.assert_frame_equal(found.values, FRAME)
    assert any("'name'" in notice for notice in found.notices)


@pytest.mark.parametrize("text", [CLEAN, GERMAN])
def test_no_header(read, text):
    found = read(text.split("\n", 1)[1])
    np.testing.assert_array_equal(found.values, FRAME)
    assert "no header" in found.notices[0]


@pytest.mark.parametrize("names", [["0", "1"], ["2019", "2020"]])
def test_numbers_as_column_names(read, names):
    found = read(FRAME.set_axis(names, axis=1).to_csv(index=False))
    assert list(found.values) == names and len(found.values) == 4


@pytest.mark.parametrize(
    "text", ["x\n1.5\n2\n-3.25\n", "x\n1,5\n2\n-3,25\n", "Title\n\nx\n1.5\n2\n-3.25"]
)
def test_one_column(read, text):
    assert read(text).values["x"].tolist() == [1.5, 2, -3.25]


def test_a_named_encoding(read):
    assert list(read("рост,вес\n1.5,2\n3,4.5\n".encode("cp1251"), encoding="cp1251").values) == [
        "рост",
        "вес",
    ]


@pytest.mark.parametrize("spelling", ["", "NA", "n/a", "NaN", "#N/A", "null", ".", "-", "?"])
def test_missing_values(read, spelling):
    text = CLEAN.replace("980", spelling).replace("0.125", spelling)
    with pytest.raises(ValueError, match=r"2 missing values.*row 3, column 'mass'.*--drop-missing"):
        read(text)
    pd.testing.assert_frame_equal(read(text, drop_missing=True).values, FRAME.loc[[0, 2]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("980", "98O"), "Row 3, column 'mass': '98O' is not a number"),
        (CLEAN.replace("1200.25", "oops"), "Row 2, column 'mass': 'oops'"),
        (CLEAN.replace("980", '"9,8"'), "Row 3, column 'mass': '9,8'"),
        (CLEAN.replace("980", "1e999"), "Row 3, column 'mass'.*infinite"),
        (CLEAN.replace("980", "9,8"), "Row 3 has 4 cells"),
        (CLEAN.replace("Bo", '"Bo'), "Row 3 opens a quote"),
        (CLEAN.replace("größe", "mass"), "More than one column is named 'mass'"),
        ("a;b\n1.200;5\n3.400;9\n", "Row 2, column 'a': '1.200' is ambiguous.*--decimal"),
        ('a,b\n"1,200",5\n"3,400",9\n', "'1,200' is ambiguous"),
        ('a,b\n1.125,1\n2.375,5\n"3,5",2\n4.875,9\n', "Row 4, column 'a': '3,5'"),
        ("1.5,oops,2\n1,2,3.5\n4,5.5,6\n", "header or data"),
        ("a,b\nx,y\n", "no numeric columns"),
        ("a,b\n", "no rows"),
        ("\n \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"PAR1\x15 and PAR1", "damaged"),
    ],
)
def test_errors_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_options_settle_ambiguity(read):
    assert read("a;b\n1.200;5\n3.400;9\n", decimal=",").values["a"].tolist() == [1200, 3400]
    assert read("a;b\n1.200;5,5\n3.400;9\n").values["a"].tolist() == [1200, 3400]
    assert list(read("7,3\n1.5,2\n4,5\n", header_row=1).values) == ["7", "3"]
    assert list(read(SAME["id"], wanted=["mass", "Subject ID"]).values) == ["mass", "Subject ID"]


def test_limits(read, monkeypatch):
    with pytest.raises(ValueError, match="30,000 columns"):
        read((",".join(["1.5"] * 30_001) + "\n") * 3)
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    with pytest.raises(ValueError, match="3 rows"):
        read(CLEAN)


def test_typed_formats(tmp_path):
    frame = FRAME.assign(name=list("abcd"), day=pd.date_range("2020", periods=4), ok=True)
    frame.set_index("name").to_parquet(tmp_path / "t.parquet")
    rdata.write_rda(
        tmp_path / "t.rda", {"label": "x", "table": FRAME.assign(name=pd.Categorical(list("abcd")))}
    )
    rdata.write_rds(tmp_path / "t.rds", FRAME)
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("Data")
    for row in (
        ["A title"],
        [],
        [None, *frame],
        *([None, *r] for r in frame.itertuples(index=False)),
    ):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    for suffix in ("parquet", "rda", "rds", "xlsx"):
        pd.testing.assert_frame_equal(
            numeric_columns(read_table(tmp_path / f"t.{suffix}")).values, FRAME
        )
    with pytest.raises(ValueError, match="The file has 'Sheet', 'Data'"):
        read_table(tmp_path / "t.xlsx", Options(sheet="Other"))


def test_files_that_r_wrote(tmp_path, need):
    (tmp_path / "make.R").write_text(
        'd <- data.frame(x = c(1.5, 2, NA), n = c(4L, 9L, 1L), f = factor(c("u", "v", "u")),'
        ' day = as.Date("2020-01-01") + c(0, 5, 6), row.names = c("p", "q", "r"))\n'
        'save(d, file = "d.RData"); saveRDS(as.matrix(d[1:2]), "m.rds")\n'
        'write.table(d, "d.txt"); write.csv2(d, "d.csv")\n'
    )
    run(need(shutil.which("Rscript"), "R"), "make.R", cwd=tmp_path)
    for name in ("d.RData", "m.rds", "d.txt", "d.csv"):
        table = read_table(tmp_path / name)
        assert table.column("row_name").cells.to_pylist() == ["p", "q", "r"]
        assert numeric_columns(table, drop_missing=True).values.to_dict("list") == {
            "x": [1.5, 2],
            "n": [4, 9],
        }


@given(st.text("'=+-@1a ", max_size=5))
def test_the_formula_guard_is_undone_exactly(text):
    guarded = escape.guard_formula(text)
    assert escape.unguard_formula(guarded) == text and not guarded.startswith(("=", "@"))
