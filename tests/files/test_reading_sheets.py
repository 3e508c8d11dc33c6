"""Choosing a workbook's sheet, and refusing one that would expand too far."""

import io
import zipfile

import pandas as pd
import pytest

from support import PLAIN

NUMBER = '<table:table-cell office:value-type="float" office:value="{}" {}/>'
TEXT = '<table:table-cell office:value-type="string" {}><text:p>{}</text:p></table:table-cell>'


def row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def across(repeats):
    return f'table:number-columns-repeated="{repeats}"'


def ods(*sheets):
    tables = "".join(
        f'<table:table table:name="s{k}">{own}</table:table>' for k, own in enumerate(sheets)
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{body}</office:document-content>"
        )
    return content.getvalue()


def test_repeated_rows_and_the_empty_rest_of_a_sheet_are_read(read):
    rest = f"<table:table-cell {across(16_000)}/>"
    header = row(TEXT.format("", "a") + TEXT.format("", "b") + rest)
    rows = row(NUMBER.format(1.5, across(2)) + rest, 3) + row(NUMBER.format(2.5, across(2)))
    found = read(ods(header + rows + row(rest, 1_000_000))).values
    assert found.to_dict("list") == {name: [1.5, 1.5, 1.5, 2.5] for name in "ab"}


@pytest.mark.parametrize(
    "sheets",
    [
        [row(NUMBER.format(1, across(90)), 900_000)],
        [row(NUMBER.format(1, ""), 10**12)],
        [row(NUMBER.format(1, across(10**8)))],
        [row(NUMBER.format(1, "")) + row("<table:table-cell/>", 10**8) + row(NUMBER.format(1, ""))],
        [row(NUMBER.format(1, across(15)), 900_000)] * 6,
        [row(TEXT.format("", "long " * 10_000), 500_000)],
        [row(TEXT.format("", '<text:s text:c="9000000000"/>'))],
    ],
    ids=["cells", "rows", "columns", "a far row", "sheets", "text", "spaces"],
)
def test_an_oversized_ods_file_is_refused_before_it_is_expanded(read, monkeypatch, sheets):
    monkeypatch.setattr("svskde.files.reading.sheets.CalamineWorkbook", None)
    with pytest.raises(ValueError, match="the limit of"):
        read(ods(*sheets))


def test_a_cover_sheet_with_a_few_numbers_is_passed_over(read):
    cover = pd.DataFrame({"item": list("abcdefgh"), "value": range(2001, 2009)})
    with pd.ExcelWriter(content := io.BytesIO(), engine="openpyxl") as book:
        cover.to_excel(book, sheet_name="Read me", index=False)
        PLAIN.to_excel(book, sheet_name="Results", index=False)
    found = read(content.getvalue())
    assert list(found.values) == list(PLAIN) and "Read 'Results'" in found.notices[0]
