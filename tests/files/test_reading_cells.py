"""Cells as agencies, accountants and instruments write them."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import PLAIN, noticed, written
from svskde.files.reading import cells, numbers
from svskde.files.reading.table import Column

TEXT = "mass,radius,temp\n" + written()


@pytest.mark.parametrize("mark", ["***", ":", ": c", "..", "…", "(D)", "[x]", "x", "#DIV/0!", ".a"])
def test_the_agencies_marks_are_missing(read, mark):
    found = read(f"{TEXT}9.5,{mark},{mark}\n{mark},1,2\n", drop_missing=True)
    pd.testing.assert_frame_equal(found.values, PLAIN)
    assert noticed(found, "Skipped 2 of 32 rows")


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        *((f"7.5{flag}", 7.5, "flags") for flag in ("E", "e", " p", " bep", "*", " (r)")),
        ("12p", 12, "flags"),
        *((cell, -2.97, "negative") for cell in ("(2.97)", "2.97-", "($2.97)", "$(2.97)")),
        ('"(1,200.5)"', -1200.5, "negative"),
        ("1.5D+02", 150, None),
        ("+007.50", 7.5, None),
    ],
)
def test_a_dressed_number(read, cell, value, words):
    found = read(f"{TEXT}9.5,{cell},1\n")
    assert found.values["radius"].tolist() == [*PLAIN["radius"], value]
    assert noticed(found, "row 32, column 'radius'") == bool(words)
    assert noticed(found, words) if words else not found.notices


@pytest.mark.parametrize("cell", ["5k", "1.2M", "3B", "2 bn", "98O", "4.5S", "12 g", "<0.5", "1-2"])
def test_a_letter_that_may_change_the_value_is_no_flag(read, cell):
    with pytest.raises(ValueError, match=f"Row 32, column 'radius': '{cell}' is not a number"):
        read(f"{TEXT}9.5,{cell},1\n")


def test_seats_are_text_but_a_column_of_flagged_readings_is_not(read):
    found = read("seat,mass,radius,temp\n" + written("{k}A,{} e,{}p,{}"))
    pd.testing.assert_frame_equal(found.values, PLAIN)


@pytest.mark.parametrize(
    "pair", [("5 s", "2 d"), ("10%", "0.1"), ("$5.5", "€2.5"), ("7.5 B", "7.5"), ("(2.9%)", "1")]
)
def test_cells_with_unlike_units_are_an_error(read, pair):
    with pytest.raises(ValueError, match=r"Row \d+, column 'b': .* has a unit or a sign"):
        read("a,b\n" + "".join(f"{k}.5,{cell}\n" for k, cell in enumerate(["3.5", *pair] * 9)))


@pytest.mark.parametrize("form", ["{}%", "€ {}", "{} s"])
def test_one_unit_throughout_a_column_is_dropped(read, form):
    found = read("mass,radius,temp\n" + written("{}," + form + ",{}"))
    pd.testing.assert_frame_equal(found.values, PLAIN)


@pytest.mark.parametrize("word", ["nil", "none"])
def test_a_word_that_may_mean_zero_is_no_gap(read, word):
    with pytest.raises(ValueError, match=f"'{word}' is not a number.*--missing"):
        read(f"{TEXT}9.5,{word},1\n", drop_missing=True)


def test_padded_codes_are_left_out_and_padded_readings_must_be_asked_for(read, rng):
    values = rng.integers(300, 1200, 30)
    padded = [f"{value:05}" for value in values]
    table = {"co2": padded, "fips": padded, "k": sorted(set(padded) | {"00001"})[:30]}
    table |= {"long": [f"000{cell}" for cell in padded], "mass": PLAIN["mass"]}
    text = pd.DataFrame(table).to_csv(index=False, sep="\t")
    with pytest.raises(ValueError, match=r"'co2' has leading zeros.*--columns"):
        read(text)
    assert (read(text, ["co2"]).values["co2"] == values).all()
    assert noticed(read(text, exclude=["co2"]), "IDs: 'fips', 'k', 'long'")


def test_measurements_that_are_named_a_little_like_ids_are_kept(read, rng):
    table = pd.DataFrame(rng.integers(0, 12, (30, 3)), columns=["index", "NO", "lipid"])
    table["population"] = rng.integers(2_000_000, 9_000_000, 30)
    assert list(read(table.to_csv(index=False)).values) == list(table)


@pytest.mark.parametrize("code", ["-999", "-99.99", "9999", "-9999.0", "1e+30", "-9"])
def test_a_sentinel_is_an_error_until_it_is_declared_either_way(read, code):
    text = f"{TEXT}9.5,{code},1\n"
    shown = code.removesuffix(".0")
    with pytest.raises(ValueError, match=re.escape(f"--missing {shown}, and else --not-missing")):
        read(text)
    pd.testing.assert_frame_equal(read(text, drop_missing=True, missing=[shown]).values, PLAIN)
    assert read(text, not_missing=[shown]).values["radius"].iloc[-1] == float(code)


def test_an_ordinary_99_is_no_sentinel(read):
    assert not read("score\n" + "".join(f"{k}\n" for k in (99, 70, 85, 60, 93, 77))).notices


def test_a_declared_word_is_missing_even_in_most_rows(read):
    text = "mass,radius,temp\n" + "BDL,BDL,BDL\n" + "1.5,BDL,2\n" * 60 + written()
    found = read(text, drop_missing=True, missing=["BDL"])
    np.testing.assert_array_equal(found.values, PLAIN)
    assert list(found.values) == list(PLAIN) and noticed(found, "Skipped 61 of 91")


def test_a_sparse_column_is_still_one_of_numbers(read):
    text = "a,b\n" + "".join(f"{k / 7},{k + 0.5 if k % 997 == 1 else ''}\n" for k in range(5000))
    assert read(text, drop_missing=True).values["b"].tolist() == [
        1.5,
        998.5,
        1995.5,
        2992.5,
        3989.5,
        4986.5,
    ]


CELLS = st.one_of(
    st.text("0123456789.,-+eE ()*nNaA", max_size=6), st.floats().map(repr), st.just("NA")
)


@given(
    st.lists(st.lists(CELLS, min_size=1, max_size=4), min_size=1, max_size=4), st.sampled_from(".,")
)
def test_whole_columns_are_converted_as_their_cells_are(chunks, decimal):
    texts = [cell for chunk in chunks for cell in chunk]
    values, parsed = np.empty(len(texts)), [cells.parse(cell, decimal) for cell in texts]
    findings = numbers.convert(Column("x", pa.chunked_array(chunks)), decimal, (), values)
    assert findings.text == [k for k, number in enumerate(parsed) if number is None]
    np.testing.assert_array_equal(values, [n.value if n else np.nan for n in parsed])


def test_commas_in_another_column_do_not_make_decimals_thousands(read):
    rows = '1.234,"1,2"\n5.678,"2,3"\n'
    assert read("a,b\n" + rows + "2.345,yes\n" * 3).values["a"][0] == 1.234
    with pytest.raises(ValueError, match=r"'1\.234' is ambiguous"):
        read("a,b\n" + rows)
