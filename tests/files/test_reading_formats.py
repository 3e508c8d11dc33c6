"""Archives, workbooks, and the formats that have types of their own."""

import bz2
import datetime
import gzip
import io
import lzma
import shutil
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import rdata
from pyarrow import parquet

from support import PLAIN, ROOT, noticed, run
from svskde.files import limits
from svskde.files.tables import read_table

CSV = PLAIN.to_csv(index=False).encode()
GROUPS = [1, 2, 3] * 10


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def open_document(rows):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Data">{body}</table:table>'
    sheet = f"<office:document-content>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": sheet})


def stata(frame, **settings):
    frame.to_stata(content := io.BytesIO(), write_index=False, **settings)
    return content.getvalue()


ROWS = [list(PLAIN), *PLAIN.to_numpy().tolist()]
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"d/t.csv": data, "__MACOSX/._t.csv": "x", "README.txt": "x"}),
}
FORMATS = {
    **{name: pack(CSV) for name, pack in PACKERS.items()},
    "gzip of UTF-16": gzip.compress(CSV.decode().encode("utf-16")),
    "zip of a workbook": zipped({"t.xlsx": workbook(ROWS)}),
    "gzip of Parquet": gzip.compress(PLAIN.to_parquet()),
    "old Stata": stata(PLAIN),
    "new Stata": stata(PLAIN, version=118),
    "gzip of Stata": gzip.compress(stata(PLAIN)),
    "ods": open_document(ROWS),
    "xls": (ROOT / "tests/fixtures/plain.xls").read_bytes(),
    "sheet with units and a summary": workbook(
        [["Survey"], [], ["site", *ROWS[0]], [None, "kg", "mm", "K"]]
        + [[f"S{k}", *row] for k, row in enumerate(ROWS[1:])]
        + [[], ["Mean", *PLAIN.mean()], ["Max", *PLAIN.max()], ["Source: a survey"]]
    ),
    "sheet with comments": workbook([["# a"], *ROWS[:9], ["# b"], ROWS[0], *ROWS[9:]]),
    "sheet with numbers as text": workbook([*ROWS[:9], [f" {x}" for x in ROWS[9]], *ROWS[10:]]),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_told_from_its_content(read, name):
    pd.testing.assert_frame_equal(read(FORMATS[name]).values, PLAIN)


@pytest.mark.parametrize("name", PACKERS)
def test_the_limit_holds_for_the_unpacked_bytes(read, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_BYTES", 2**20)
    with pytest.raises(ValueError, match="Unpacked, the file is larger than the limit of 1 MB"):
        read(PACKERS[name](b"1,2\n" * 300_000))


@pytest.mark.parametrize("name", [*PACKERS, "new Stata", "ods", "xls"])
def test_half_a_file_is_called_damaged(read, name):
    with pytest.raises(ValueError, match="damaged"):
        read(FORMATS[name][: len(FORMATS[name]) // 2])


def test_one_of_an_archives_files_is_chosen_by_name(read):
    archive = zipped({"a.csv": "x\n1\n", "b.csv": CSV})
    with pytest.raises(ValueError, match=r"holds 'a.csv', 'b.csv'.*--sheet"):
        read(archive)
    pd.testing.assert_frame_equal(read(archive, sheet="b.csv").values, PLAIN)


@pytest.mark.parametrize(
    "content",
    [
        np.random.default_rng(0).bytes(5000),
        np.random.default_rng(0).bytes(5000).replace(b"\0", b"\x81"),
        np.arange(600.0).tobytes(),
        b"\x89HDF\r\n\x1a\n" + bytes(90),
        PLAIN.to_json(orient="records").encode(),
        CSV * 20 + bytes(9) + CSV,
    ],
    ids=range(6),
)
def test_an_unknown_format_is_not_blamed_on_its_encoding(read, content):
    with pytest.raises(ValueError, match="damaged, or of another format") as refusal:
        read(content)
    assert "--encoding" not in str(refusal.value)


def test_a_category_is_no_number_even_with_digits_for_labels(read, tmp_path):
    rdata.write_rds(tmp_path / "t.rds", PLAIN.assign(grp=pd.Categorical(map(str, GROUPS))))
    for content in (
        tmp_path / "t.rds",
        PLAIN.assign(grp=pd.Categorical(GROUPS)).to_parquet(),
        PLAIN.assign(grp=pd.Categorical(map(str, GROUPS))).to_parquet(),
        stata(PLAIN.assign(grp=pd.Categorical(map(str, GROUPS)))),
    ):
        found = read(content)
        pd.testing.assert_frame_equal(found.values, PLAIN)
        assert noticed(found, "as categories: 'grp'")
        assert read(content, ["grp"]).values["grp"].tolist() == GROUPS


def test_a_label_on_one_stata_value_leaves_a_number(read):
    content = stata(PLAIN.assign(age=GROUPS), value_labels={"age": {3: "refused"}})
    assert read(content).values["age"].tolist() == GROUPS


def test_stata_codes_that_share_a_label_are_still_a_category(read):
    labels = {"grp": {1: "other", 2: "other", 3: "main"}}
    found = read(stata(PLAIN.assign(grp=GROUPS), value_labels=labels))
    assert list(found.values) == list(PLAIN) and noticed(found, "as categories: 'grp'")


def test_nested_columns_are_left_out_and_decimals_are_numbers(read, tmp_path):
    columns = {name: PLAIN[name] for name in PLAIN} | {
        "mass": [Decimal(str(value)) for value in PLAIN["mass"]],
        "m": pa.array([[("a", [1])]] * 30, pa.map_(pa.string(), pa.list_(pa.int32()))),
        "l": [[1.5, 2]] * 30,
        "s": [{"a": 1}] * 30,
    }
    parquet.write_table(pa.table(columns), path := tmp_path / "t.parquet")
    pd.testing.assert_frame_equal(read(path).values, PLAIN, check_exact=True)
    assert noticed(read(path), "as nested: 'm', 'l', 's'")
    with pytest.raises(ValueError, match="Column 'm' holds map"):
        read(path, ["m"])


def test_a_declared_sentinel_and_rows_apply_to_typed_columns(read):
    table = PLAIN.astype("float32")
    table.loc[3, "mass"] = -99.99
    with pytest.raises(ValueError, match=r"use --missing -99\.99,"):
        read(table.to_parquet())
    found = read(table.to_parquet(), drop_missing=True, missing=["-99.99"], rows="2:6")
    np.testing.assert_array_equal(found.values, table.loc[[1, 2, 4, 5]])


def test_a_sheets_own_numbers_are_not_reread_under_a_decimal_comma(read):
    content = workbook([["a", "b"], [1.234, 1], ["2,5", 7], [5.678, 3], ["3,25", 9]])
    assert read(content).values["a"].tolist() == [1.234, 2.5, 5.678, 3.25]


def test_a_date_among_a_sheets_numbers_is_a_bad_cell(read):
    with pytest.raises(ValueError, match=r"Row 9, column 'mass': '2020-03-01.*not a number"):
        read(workbook(ROWS, A9=datetime.date(2020, 3, 1)))


def test_a_far_cell_is_refused_before_it_fills_the_memory(read):
    with pytest.raises(ValueError, match="limit"):
        read(workbook(ROWS, XFD900000=1))


def test_valid_r_files_are_read_whatever_else_they_hold(tmp_path, need):
    (tmp_path / "make.R").write_text(
        "d <- cars; d$z <- scale(d$dist); d$m <- cbind(u = 1:50, v = 50:1); f <- function(x) x\n"
        'd$g <- factor(c("a", NA), exclude = NULL)\n'
        'attr(d, "how") <- f; fit <- lm(dist ~ speed, d); save(f, fit, d, file = "all.RData")\n'
        'saveRDS(EuStockMarkets, "series.rds", compress = FALSE); saveRDS(f, "f.rds")\n'
        'bytes <- as.raw(1:3); save(bytes, d, file = "raw.RData")\n'
    )
    run(need(shutil.which("Rscript"), "R"), "make.R", cwd=tmp_path)
    table = read_table(tmp_path / "all.RData")
    assert table.names == ["speed", "dist", "z", "m.u", "m.v", "g"]
    assert table.column("g").cells.to_pylist() == ["a", None] * 25
    assert "'f' is a function; 'fit' is a list" in table.notices[0]
    # R writes the same stream with compress = "zstd".
    packed = pa.compress((tmp_path / "series.rds").read_bytes(), "zstd", asbytes=True)
    (tmp_path / "packed.rds").write_bytes(packed)
    series = read_table(tmp_path / "packed.rds")
    assert series.names == ["DAX", "SMI", "CAC", "FTSE"] and len(series.lines) == 1860
    (tmp_path / "cut.rds").write_bytes(packed[:900])
    for name, words in (
        ("f.rds", "a function"),
        ("raw.RData", "RAW.*saveRDS"),
        ("cut.rds", "damaged"),
    ):
        with pytest.raises(ValueError, match=words):
            read_table(tmp_path / name)


def test_r_objects_that_share_a_name_are_all_kept(tmp_path, need):
    (tmp_path / "make.R").write_text(
        'd <- data.frame(1:2, 3:4, 5:6); saveRDS(setNames(d, c("a", "a", "b")), "twice.rds")\n'
        'saveRDS(setNames(d, c("", NA, "b")), "blank.rds"); saveRDS(unname(d), "bare.rds")\n'
        'saveRDS(list(t = cars, t = women), "list.rds")\n'
    )
    run(need(shutil.which("Rscript"), "R"), "make.R", cwd=tmp_path)
    for file, last in (("twice", "b"), ("blank", "b"), ("bare", "x3")):
        table = read_table(tmp_path / f"{file}.rds")
        assert [column.cells.to_pylist() for column in table.columns] == [[1, 2], [3, 4], [5, 6]]
        assert table.names[-1] == last
    with pytest.raises(ValueError, match="More than one column is named 'a'"):
        read_table(tmp_path / "twice.rds").column("a")
    table = read_table(tmp_path / "list.rds")
    assert table.names == ["speed", "dist"] and "'2.t'" in table.notices[0]


def test_r_types(tmp_path, need):
    (tmp_path / "make.R").write_text(
        'd <- data.frame(x = c(1.5, 2), day = as.Date(c("2020-01-05", NA)), ok = c(TRUE, NA),'
        ' at = as.POSIXct(c("2020-06-01 12:00", NA), tz = "Europe/Oslo"))\n'
        'd$big <- structure(readBin(as.raw(c(1, rep(0, 6), 64, rep(0, 7), 128)), "double", 2,'
        ' endian = "little"), class = "integer64")\n'
        'd$parts <- list(1:2, "a"); saveRDS(d, "d.rds", compress = "xz")\n'
    )
    run(need(shutil.which("Rscript"), "R"), "make.R", cwd=tmp_path)
    table = read_table(tmp_path / "d.rds")
    cells = {column.name: column.cells.to_pylist() for column in table.columns}
    assert cells["day"] == [datetime.date(2020, 1, 5), None] and cells["ok"] == [True, None]
    assert cells["big"] == [2**62 + 1, None] and str(cells["at"][0]) == "2020-06-01 12:00:00+02:00"
    assert pa.types.is_nested(table.column("parts").cells.type)
