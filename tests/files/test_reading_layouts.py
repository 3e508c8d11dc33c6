"""Finding the table among comments, titles, units and summaries."""

import numpy as np
import pandas as pd
import pytest

from support import PLAIN, noticed, written

NAMES = list(PLAIN)
UNNAMED = ["x1", "x2", "x3"]
HEADER, COMMAS, SPACES = "mass,radius,temp\n", written(), written("{} {} {}")
LABELLED = "name," + HEADER + written("S{k},{},{},{}")
ALIGNED = written("{:9.2f} {:7.2f} {:6.2f}")
STAN = (
    "# model = toy\n# method = sample (Default)\nlp__,mu,sigma\n# Adaptation terminated\n"
    f"# 0.51, 0.73, 0.2\n{COMMAS}# \n#  Elapsed Time: 0.1 seconds (Warm-up)\n"
)
CARS = PLAIN.set_axis([f"{('Mazda RX4', 'Valiant', 'Fiat 128')[k % 3]} {k}" for k in range(30)])


def with_line(text, line, position=10):
    lines = text.splitlines(keepends=True)
    return "".join([*lines[:position], line + "\n", *lines[position:]])


def summarised(*statistics, gap=""):
    rows = (
        f"{label},{','.join(f'{x:.2f}' for x in PLAIN.agg(how))}\n" for label, how in statistics
    )
    return LABELLED + gap + "".join(rows)


# The text, the names that it gives, and some words of a notice.
LAYOUTS = {
    "savetxt": ("# mass radius temp\n" + SPACES, NAMES, "comment in row 1 for the header"),
    "savetxt with commas": ("# mass,radius,temp\n" + COMMAS, NAMES, "comment in row 1"),
    "savetxt with tabs": ("#\tmass\tradius\ttemp\n" + written("{}\t{}\t{}"), NAMES, "comment"),
    "commas over spaces": ("# mass, radius, temp\n" + SPACES, NAMES, "comment in row 1"),
    "spaces over commas": ("# mass radius temp\n" + COMMAS, NAMES, "comment in row 1"),
    "tight mark": ("#mass radius temp\n" + SPACES, NAMES, "comment in row 1"),
    "percent": ("% by a logger\n% mass radius temp\n% -----\n" + SPACES, NAMES, "row 2 for the"),
    "labelled comment": ("# Columns: mass radius temp\n" + SPACES, NAMES, "comment in row 1"),
    "buoy": ("#mass radius temp\n#kg m degC\n" + SPACES, NAMES, "row 2, which holds units"),
    "commented names": ("# mass radius temp\nkg mm K\n" + SPACES, NAMES, "row 2, which holds"),
    "names with units": (
        "# mass [kg] radius [m] temp\n" + SPACES,
        ["mass [kg]", "radius [m]", "temp"],
        "comment in row 1",
    ),
    "prose": ("# Station readings\n# Ask the office for more\n" + SPACES, UNNAMED, "no header"),
    "prose of three words": ("# Contact the office\n" + SPACES, UNNAMED, "no header"),
    "sentence of three words": ("# Daily station readings\n" + SPACES, UNNAMED, "no header"),
    "short comment": ("# mass radius\n" + SPACES, UNNAMED, "no header"),
    "numbers in prose": ("# version 2 of it\n# 1 2 3\nmass radius temp\n" + SPACES, NAMES, "row 2"),
    "stan": (STAN, ["lp__", "mu", "sigma"], "with a comment"),
    "endless comments": ('# a, "b 1 2\n' * 3000 + HEADER + COMMAS, NAMES, "up to row 3000"),
    "stray quote": ('#say,"hi\n' + HEADER + COMMAS, NAMES, "up to row 1"),
    "repeated word": ("REM 1,2,3\n" * 1500 + HEADER + COMMAS, NAMES, "up to row 1500"),
    "repeated symbol": (with_line(">> a\n>> b\n" + HEADER + COMMAS, ">> 1,2"), NAMES, "row 11"),
    "long preamble": (
        "In 2019 we had 3 sites\n" * 400 + "mass radius temp\n" + SPACES,
        NAMES,
        "400",
    ),
    "comment inside": (with_line(HEADER + COMMAS, "#9.5,180,-3"), NAMES, "row 11, with a comment"),
    "comment after cells": ("mass radius temp\n" + SPACES.replace("\n", " # odd\n", 3), NAMES, ""),
    "ranks": ("rank," + HEADER + written("#{k},{},{},{}"), NAMES, "'rank'"),
    "colours": ("hue," + HEADER + written("#ff{k}0a,{},{},{}"), NAMES, "'hue'"),
    "same first label": (written("ATOM {} {} {}"), ["x2", "x3", "x4"], "no header"),
    "a name with a mark": ("%fat,radius,temp\n" + COMMAS, ["%fat", "radius", "temp"], ""),
    "number sign": ("#," + HEADER + written("{k},{},{},{}"), NAMES, "IDs: '#'"),
    "unnamed first column": (";mass;radius;temp\n" + written("r{k};{};{};{}"), NAMES, "row_name"),
    "wider title": ("Readings taken near Oslo\n" + SPACES, UNNAMED, "not taken for a header"),
    "settings": ("Site,Oslo,Norway\n59.9,10.7,23\n\n" + HEADER + COMMAS, NAMES, "up to row 2"),
    "settings alone": ("59.9,10.7,23\n" + HEADER + COMMAS, NAMES, "up to row 1"),
    "units": (HEADER + "kg,mm,mm\n" + COMMAS, NAMES, "row 2, which holds units"),
    "no units": (with_line(LABELLED, ",-,-,-", 1), NAMES, ""),
    "bracketed units": (HEADER + "(t),,[deg C]\n" + COMMAS, NAMES, "row 2, which holds units"),
    "unknown units": (HEADER + "stone,furlong,frost\n" + COMMAS, NAMES, "See --header-row"),
    "descriptions above": ("Body mass,Outer radius,Air temp\n" + HEADER + COMMAS, NAMES, "row 2"),
    "groups": ("size,size,heat\n" + HEADER + COMMAS, NAMES, "up to row 1"),
    "groups that matter": (
        "May,,June\nlow,top,low\n" + COMMAS,
        ["May low", "top", "June low"],
        "Joined",
    ),
    "merged cells": ("mass,size,\n,radius,temp\n" + COMMAS, NAMES, "Joined"),
    "pandas with two levels": (
        ",a,a,b\n,low,top,low\nsite,,,\n" + written("S{k},{},{},{}"),
        ["a low", "top", "b low"],
        "'site'",
    ),
    "logger": (
        '"TOA5","Hut","CR1000","1234","Std.32","CPU:a.CR1","567","Hourly"\n'
        '"TIMESTAMP","RECORD","mass","radius","temp"\n"TS","RN","kg","mm","Deg C"\n'
        '"","","Avg","Smp","Max"\n' + written('"2020-01-01 00:{k:02}:00",{k},{},{},{}'),
        NAMES,
        "holds units",
    ),
    "gauge": (
        "# USGS\n#\nagency\tmass\tradius\ttemp\n5s\t14n\t14n\t14n\n" + written("US\t{}\t{}\t{}"),
        NAMES,
        "row 4, which holds units",
    ),
    "markdown": ("|mass|radius|temp|\n|---|---:|---|\n" + written("|{}|{}|{}|"), NAMES, ""),
    "ruled": ("mass radius temp\n----------\n" + SPACES + "==========\n", NAMES, "a note below"),
    "falling years": (
        "land,2022,2021,2020\n" + written("C{k},{},{},{}"),
        ["2022", "2021", "2020"],
        "numbers in row 1 as names",
    ),
    "odd years": ("2010,1975,2021\n" + COMMAS, ["2010", "1975", "2021"], "--header-row"),
    "years and a word": ("2020,2021,total\n" + COMMAS, ["2020", "2021", "total"], "--header-row"),
    "years in groups": ("A,A,B\n2020,2021,2020\n" + COMMAS, ["A 2020", "2021", "B 2020"], "Joined"),
    "wavelengths": ("400.5,532,632.8\n" + COMMAS, ["400.5", "532", "632.8"], "--header-row"),
    "header again": (with_line(HEADER + COMMAS, HEADER[:-1]), NAMES, "row 11, with the header"),
    "empty cells": (with_line(HEADER + COMMAS, ",,"), NAMES, "row 11, with empty cells"),
    "aligned names": ("body mass  radius   temp\n" + ALIGNED, ["body mass", *NAMES[1:]], ""),
    "printed frame": (
        PLAIN.set_axis(["body mass", *NAMES[1:]], axis=1).to_string(),
        ["body mass", *NAMES[1:]],
        "IDs: 'row_name'",
    ),
    "printed without index": (
        PLAIN.set_axis(["body mass", "outer radius", "air temp"], axis=1).to_string(index=False),
        ["body mass", "outer radius", "air temp"],
        "",
    ),
    "aligned left": (
        "body mass  outer radius temp\n" + written("{:<10} {:<12} {}"),
        ["body mass", "outer radius", "temp"],
        "",
    ),
    "row names with spaces": (CARS.to_string(), NAMES, "'row_name'"),
    "labels with a space": (
        "name      mass  radius   temp\n" + written("Car {k:<3} {:6.2f} {:7.2f} {:6.2f}"),
        NAMES,
        "'name'",
    ),
    "certified": (
        "Model: 10 Parameters (mu, tau)\n    9 Treatments\n" * 30 + "Data: y x z\n" + SPACES,
        UNNAMED,
        "no header",
    ),
    "tab and spaces": (written('{}   {}   {}\t"car number {k}"'), UNNAMED, "'x4'"),
    "tabs around spaces": (
        "car name\tmass\tradius\ttemp\n" + written("Model {k}\t{}\t{}\t{}"),
        NAMES,
        "",
    ),
    "decimal commas and spaces": ("mass radius temp\n" + SPACES.replace(".", ","), NAMES, ""),
    "semicolons in text": ("note," + HEADER + written("a;b;c,{},{},{}"), NAMES, "'note'"),
    "repeated unused names": (
        "mass,flag,radius,flag,temp\n" + written("{},ok,{},ok,{}"),
        NAMES,
        "",
    ),
    "last cells left out": (
        with_line("mass,radius,temp,note\n" + COMMAS, "# x").replace("\n# x", ",odd"),
        NAMES,
        "Cells are lacking",
    ),
    "mean and sd": (
        summarised(("Mean", "mean"), ("SD", "std")),
        NAMES,
        "rows 32 and 33, a summary",
    ),
    "five summaries": (
        summarised(("count", "count"), ("Min", "min"), ("Max.", "max"), ("S.D.", "std"), gap="\n"),
        NAMES,
        "rows 33 to 36, a summary",
    ),
    "max alone": (summarised(("Max", "max")), NAMES, "row 32, a summary"),
    "summary and notes": (
        summarised(("Average (n = 30)", "mean")) + "\nSource: NOAA, 2020\n* provisional\n",
        NAMES,
        "a note below",
    ),
    "described": (LABELLED + PLAIN.describe().to_csv(header=False), NAMES, "rows 32 to 39"),
    "label among numbers": (HEADER + COMMAS + "Mean,200,-3\n", NAMES, "row 32, a summary"),
    "label before spaces": ("mass radius temp\n" + SPACES + "Std dev 1 20 0.5\n", NAMES, "row 32"),
    "label behind": (HEADER + COMMAS + "10,200,-3,mean\n", NAMES, "row 32, a summary"),
    "sum without a label": (
        HEADER + COMMAS + written(table=PLAIN.agg(["sum"]).round(2)),
        NAMES,
        "row 32",
    ),
    "means set apart": (
        HEADER + COMMAS + "\n" + written(table=PLAIN.agg(["mean"]).round(2)),
        NAMES,
        "33",
    ),
    "prose below": (
        "mass radius temp\n" + SPACES + "\nData from 2019 to 2021 only\n",
        NAMES,
        "note",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_plain_table(read, name):
    text, names, words = LAYOUTS[name]
    found = read(text)
    pd.testing.assert_frame_equal(found.values, PLAIN.set_axis(names, axis=1))
    assert not words or noticed(found, words), found.notices


@pytest.mark.parametrize("label", ["Max", "SD", "N"])
def test_a_last_row_that_only_sounds_like_a_summary_must_be_settled(read, label):
    text = LABELLED.replace("S29", label) + "Total,300,6000,-90\n"
    with pytest.raises(ValueError, match=f"Row 31, labelled '{label}'.*Keep it with --rows :31"):
        read(text)
    pd.testing.assert_frame_equal(read(text, rows=":31").values, PLAIN)


def test_subtotals_are_skipped_if_they_add_up_and_are_an_error_if_not(read):
    parts = PLAIN[:10], PLAIN[10:20], PLAIN[20:]
    totals = (written("Subtotal,{},{},{}", own.agg(["sum"]).round(2)) for own in parts)
    sections = (
        written("S,{},{},{}", own) + total for own, total in zip(parts, totals, strict=True)
    )
    pd.testing.assert_frame_equal(read("name," + HEADER + "".join(sections)).values, PLAIN)
    with pytest.raises(ValueError, match=r"Row 11 is labelled as a total.*--rows :31"):
        read(LABELLED.replace("S9,", "Total,"))


@pytest.mark.parametrize("options", [{}, {"header_row": 1}])
def test_a_header_that_is_one_name_short_stands_over_the_last_columns(read, options):
    rows = "".join(f"{3 * k + 5},{line}" for k, line in enumerate(COMMAS.splitlines(True)))
    pd.testing.assert_frame_equal(read(HEADER + rows, **options).values, PLAIN)


def test_a_doubled_tab_names_the_flag_that_reads_it(read):
    text = with_line((HEADER + COMMAS).replace(",", "\t"), "9.5\t\t180\t-3")
    with pytest.raises(ValueError, match=r"Row 11 has 4 cells.*--delimiter space"):
        read(text)
    assert len(read(text, delimiter="space").values) == 31


@pytest.mark.parametrize("header", ["", "name," + HEADER])
@pytest.mark.parametrize("first", ["S,1.5,,", "S,,,2", "S,1.5", "S,NA,NA,NA", "#N/A,***,***,1"])
def test_first_rows_with_gaps_are_data(read, header, first):
    found = read(header + f"{first}\n" * 3 + written("S{k},{},{},{}"), drop_missing=True)
    np.testing.assert_array_equal(found.values, PLAIN)
    assert noticed(found, "Skipped 3 of 33 rows")


def test_a_blank_in_an_aligned_table_stays_in_its_column(read):
    table = PLAIN.copy()
    table.iloc[[0, 7], 1] = table.iloc[12, 0] = np.nan
    text = table.to_string(index=False, na_rep="")
    pd.testing.assert_frame_equal(read(text, ["temp"]).values, PLAIN[["temp"]])
    pd.testing.assert_frame_equal(read(text, drop_missing=True).values, table.dropna())


@pytest.mark.parametrize(
    "rows",
    [
        np.random.default_rng(0).integers(1900, 2020, (30, 3)),
        np.vstack([[1, 2, 3, 4, 5], np.random.default_rng(0).integers(1, 6, (30, 5))]),
        np.sort(np.random.default_rng(0).normal(size=(30, 12)).round(3)),
        np.vstack([[50, 900, 12], PLAIN]),
        np.column_stack([np.arange(1990, 2020), PLAIN]),
    ],
)
def test_a_first_row_of_ordinary_numbers_is_data(read, rows):
    names = [f"x{j + 1}" for j in range(rows.shape[1])]
    text = pd.DataFrame(rows).to_csv(index=False, header=False)
    np.testing.assert_array_equal(read(text, names).values, rows)


def test_many_wavelengths_are_names_even_within_the_range_of_the_data(read, rng):
    table = pd.DataFrame(rng.integers(300, 900, (20, 30)), columns=map(str, range(400, 700, 10)))
    pd.testing.assert_frame_equal(read(table.to_csv(index=False)).values, table.astype(float))


def test_two_whole_numbers_or_one_decimal_comma(read):
    text = "counts\n182,84\n194,52\n150,72\n"
    with pytest.raises(ValueError, match=r"'182,84' is ambiguous.*--decimal.*--delimiter"):
        read(text)
    assert read(text, decimal=",").values.to_dict("list") == {"counts": [182.84, 194.52, 150.72]}
    assert read(text, delimiter=",").values.iloc[0].tolist() == [182, 84]
    assert read(text + "12,04\n").values.shape == (4, 1)
    assert read("sales\n1 200\n3 400\n2 100\n").values["sales"].tolist() == [1200, 3400, 2100]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c,d\n" + COMMAS, "Row 1 has 4 names, but the data have 3 cells.*--header-row"),
        (HEADER + COMMAS.replace(".", ","), "Row 1 has 3 names, but the data have 6 cells"),
        ("a,b\n" + COMMAS, "Row 1 has 2 names"),
        (with_line(HEADER + COMMAS, "oops,bad,worse", 3), "Row 4, column 'mass': 'oops'"),
        (with_line(HEADER + COMMAS, "<5,<100,<1", 1), "Row 2, column 'mass': '<5'"),
        (with_line(HEADER + COMMAS, "1,2,3,4", 1), "Row 2 has 4 cells"),
        (with_line(HEADER + COMMAS, "9.5,-3.1"), "Row 11 lacks a cell.*--rows :32"),
        ('"My survey\n' + HEADER + COMMAS, "Row 1 opens a quote"),
        (HEADER + COMMAS + "1,2,3,4\n", "Row 32 has 4 cells"),
        (LABELLED.replace("S3,", '"S3,').replace("S7,", '"S7,'), "Row 5 opens a quote"),
        (HEADER + COMMAS + "\nheight,width,age\n" + COMMAS, "Row 33, column 'mass': 'height'"),
    ],
)
def test_a_doubtful_layout_is_refused_by_its_row(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_flags_settle_a_layout(read):
    def gives(text, names=NAMES, **options):
        pd.testing.assert_frame_equal(read(text, **options).values, PLAIN.set_axis(names, axis=1))

    gives("Title\n" + HEADER + "kg,mm,mm\n" + COMMAS, header_row=2)
    gives(HEADER + "a,b,c\n" + COMMAS, list("abc"), header_row=2)
    gives("# Contact the office\n" + SPACES, ["Contact", "the", "office"], header_row=1)
    gives("a,b,c,d\n" + COMMAS, UNNAMED, header_row=0)
    gives(HEADER + "0,0,0\n" + COMMAS + "9,9,9\n", rows="3:32")
    gives(LABELLED.replace("S29", "Total"), rows=":31")
    gives("a,b\n1,2\n3,4\n\n" + HEADER + COMMAS + "\nc\n5\n", header_row=5, rows=":35")
    gives("mass~radius~temp\n" + written("{}~{}~{}"), delimiter="~")
    with pytest.raises(ValueError, match="has 4 names, but the data have 3"):
        read("body mass radius temp\n" + SPACES, header_row=1)
    for options in {"rows": "5"}, {"delimiter": "ab"}, {"rows": "50:60"}, {"header_row": 99}:
        with pytest.raises(ValueError, match=r"--rows|--delimiter|no such rows"):
            read(HEADER + COMMAS, **options)


def test_a_name_is_found_with_the_comment_mark_that_an_older_model_kept(read):
    assert read("# " + HEADER + COMMAS, ["# mass"]).values["# mass"].equals(PLAIN["mass"])


def test_a_name_that_ends_where_a_later_column_does_is_not_shifted(read):
    found = read("Weight Waist Pulse\n191 36 50\n189 37 52\n193 38 58\n")
    assert list(found.values) == ["Weight", "Waist", "Pulse"]


def test_a_markdown_fence_around_a_table_is_no_part_of_it(read):
    found = read("```\nlength,mass\n1.5,20\n2.5,31\n4.0,38\n```\n").values
    assert list(found) == ["length", "mass"] and len(found) == 3
