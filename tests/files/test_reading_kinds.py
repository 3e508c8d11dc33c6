"""What a column is, from the file to the answer: labels, dates, IDs, free text and sentinels."""

import datetime
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from svskde import load
from svskde.files.columns import numeric_columns
from svskde.files.reading.cells import is_number
from svskde.files.reading.kinds import Tolerance
from svskde.files.reading.table import Options
from svskde.files.tables import read_table

MASS = np.random.default_rng(0).normal(20, 3, 48).round(2)
DAYS = pd.date_range("2023-01-09", periods=16, freq="3D").repeat(3)


def csv(**columns):
    cycled = {name: np.resize(np.array(cells, dtype=object), 48) for name, cells in columns.items()}
    return pd.DataFrame(cycled | {"mass": MASS}).to_csv(index=False)


@pytest.fixture
def labelled(tmp_path):
    """As under --categories."""

    def read(text, declared=None, **options):
        (tmp_path / "t").write_text(text, "utf-8")
        tolerance = Tolerance(True, True, True, declared=declared or {})
        found = numeric_columns(read_table(tmp_path / "t", Options(**options)), tolerance=tolerance)
        return found.values, " ".join(found.notices)

    return read


@pytest.mark.parametrize(
    "cells", [["3", "4", "3B", "4B"], ["2", "4", "5", "more"], [f"7{'0' * 16}{k}" for k in "123"]]
)
def test_a_few_recurring_values_that_are_not_all_numbers_are_labels(labelled, cells):
    assert set(labelled(csv(type=cells))[0]["type"]) == set(cells)


def test_one_stray_word_among_numbers_is_an_error_unless_the_kind_is_declared(labelled):
    text = csv(doors=["van", *[2, 4] * 24])
    with pytest.raises(ValueError, match=r"'van' is not a number.*--kinds doors=category"):
        labelled(text)
    assert set(labelled(text, {"doors": "category"})[0]["doors"]) == {"van", "2", "4"}


@pytest.mark.parametrize(
    "cells", [["1.1", "1.10", "1.2"], ["007", "07", "7"], ["1e3", "12-", "5%"]]
)
def test_declared_labels_keep_their_text_to_the_answer(svskde, cells):
    Path("t.csv").write_text(csv(id=cells))
    svskde("fit t.csv -o m --kinds id=category")
    drawn = pd.read_csv(io.StringIO(svskde("sample m -n 99 --seed 0").out), dtype=str)
    assert set(drawn["id"]) == set(cells) and "not seen" not in svskde("score m t.csv").err


@pytest.mark.parametrize("cells", [["1,2", "2,3", "1"], ["-ve", "+/-", "=same"]])
def test_labels_survive_any_number_of_commands(svskde, cells):
    table = pd.DataFrame({"answer": cells * 16, "mass": MASS})
    table.to_csv("0.csv", sep=";", decimal=",", index=False)
    svskde("fit 0.csv -o m --kinds answer=category")
    assert not any("not seen" in svskde(f"score m {k}.csv -o {k + 1}.csv").err for k in range(3))
    assert pd.read_csv("3.csv")["answer"].equals(pd.read_csv("1.csv")["answer"])


@pytest.mark.parametrize(("form", "drawn"), [("General", "42"), ("0000", "0042")])
def test_a_sheets_declared_codes_are_drawn_as_it_shows_them(svskde, form, drawn):
    with pd.ExcelWriter("t.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"site": [42, 7301] * 24, "mass": MASS}).to_excel(book, index=False)
        for cell in book.book.active["A"]:
            cell.number_format = form
    svskde("fit t.xlsx -o m --kinds site=category")
    found = pd.read_csv(io.StringIO(svskde("sample m -n 30 --seed 0").out), dtype=str)
    assert set(found["site"]) == {drawn, "7301"} and "not seen" not in svskde("score m t.xlsx").err


def test_a_kind_is_declared_for_a_name_in_any_unicode_form(labelled):
    frame = labelled(csv(**{"de\u0301pt": ["07", "7"]}), {"d\xe9pt": "category"})[0]
    assert set(frame["d\xe9pt"]) == {"07", "7"}


def test_na_can_be_a_label(labelled):
    text = csv(country=["NL", "NA", "NO", "NZ"])
    for doubtful in text, csv(region=["EU", "NA", "EMEA", "ASEAN"]):
        with pytest.raises(ValueError, match="--not-missing NA or --missing NA"):
            labelled(doubtful)
    assert labelled(csv(country=["Chad", "NA", "Peru"]))[0]["country"].isna().sum() == 16
    assert labelled(text, missing=["NA"])[0]["country"].isna().sum() == 12
    frame, said = labelled(text, not_missing=["NA"])
    assert (frame["country"] == "NA").sum() == 12 and not said


def test_padding_is_no_part_of_a_label_and_a_sentinel_among_labels_must_be_declared(labelled):
    text = csv(soil=["clay", "clay ", "sand", "-99"])
    with pytest.raises(ValueError, match="--not-missing -99 or --missing -99"):
        labelled(text)
    assert set(labelled(text, missing=["-99"])[0]["soil"].dropna()) == {"clay", "sand"}


def test_a_negative_value_that_recurs_far_from_the_rest_may_be_a_sentinel(labelled):
    with pytest.raises(ValueError, match="use --missing -1,"):
        labelled(csv(flow=np.where(np.arange(48) % 8, 3 * MASS, -1.0)))
    assert labelled(csv(flow=np.where(np.arange(48) % 8, 3 * MASS, 0.0)))[0]["flow"].min() == 0


def test_ids_and_free_text_are_left_out_but_their_likenesses_are_not(labelled):
    rare = [f"left at gate {k} today" if k % 6 == 0 else "ok" for k in range(48)]
    frame, said = labelled(
        csv(
            account=(4e7 + 1e5 * MASS).astype(int),
            pupil_id=[f"p{k}" for k in range(22)],
            note=rare,
            income=(4e7 + 1e5 * MASS).astype(int),
            plant=["oak"] * 30 + [f"sp{k}" for k in range(18)],
        )
    )
    assert list(frame) == ["income", "plant", "mass"]
    assert "IDs: 'account', 'pupil_id'" in said and "free text: 'note'" in said


def test_a_label_may_start_like_a_comment_if_it_is_in_quotes(labelled):
    text = csv(measure=["level", "% rise", "# of shops"])
    with pytest.raises(ValueError, match=r"Row 3 starts like a comment.*'% rise' in quotes"):
        labelled(text)
    frame, said = labelled(text.replace("% rise", '"% rise"').replace("# of shops", '"# of shops"'))
    assert len(frame) == 48 and not said
    assert len(labelled('drink,served\n"# tea, mostly",\n' + "tea,hot\nmilk,cold\n" * 6)[0]) == 12


def test_a_first_row_with_only_labels_is_data_but_a_title_is_not(labelled):
    rows = "oak,1.5,3\nash,2.5,4\n" * 6
    assert [len(labelled(f"{first},,\n{rows}")[0]) for first in ("ash", "Trees")] == [13, 12]


def test_a_header_is_told_among_labels_alone(labelled):
    rows = "tea,hot\nmilk,cold\ntea,cold\nmilk,hot\n" * 8
    for above, names in [
        ("", ["x1", "x2"]),
        ("drink,served\n", ["drink", "served"]),
        ("Canteen,\ndrink,served\nWhat did you have?,How was it?\n", ["drink", "served"]),
    ]:
        frame = labelled(above + rows)[0]
        assert list(frame) == names and len(frame) == 32


@pytest.mark.parametrize("second", ["\nRainfall,\nmonth,rain\n", "\nmonth,rain,wind\n"])
def test_a_second_table_is_named_with_the_rows_of_the_first(labelled, second):
    text = csv(plot=["a", "b"]) + second + ("may,3.5" + ",2" * ("wind" in second) + "\n") * 5
    with pytest.raises(ValueError, match=r"second table.*--rows :(49|50) "):
        labelled(text)
    assert len(labelled(text, rows=":49")[0]) == 48


def test_quoted_groups_of_three_digits_are_thousands_only_if_some_cell_tells(labelled):
    text = 'seats,gates\n"12,500",4\n"8,250",3\n"104,000",9\n'
    with pytest.raises(ValueError, match=r"'12,500' is ambiguous.*--decimal"):
        labelled(text)
    for tells in '"1,200,000",5\n', "950,5.5\n":
        assert labelled(text + tells)[0]["seats"][:3].tolist() == [12500, 8250, 104000]


@pytest.mark.parametrize("delimiter", [",", ";", " "])
def test_single_quotes_are_quotes_but_a_lone_apostrophe_is_not(labelled, delimiter):
    rows = [["'pub name'", "'price'"], *[["'Rose, Crown'", "4.5"], ["'King\\'s'", "5.25"]] * 6]
    frame = labelled("".join(delimiter.join(row) + "\n" for row in rows))[0]
    assert frame.iloc[1].to_dict() == {"pub name": "King's", "price": 5.25} and len(frame) == 12
    assert set(labelled(csv(word=["'tis", "o'er", "dogs'"]))[0]["word"]) == {
        "'tis",
        "o'er",
        "dogs'",
    }


def test_arff_gives_names_and_declared_labels(labelled):
    text = (
        "% A trial\n@RELATION t\n\n@ATTRIBUTE 'dry mass' REAL\n@attribute grade{1, 2}\n"
        "@attribute region {NA,EU}\n@DATA\n" + "1.5, 1, NA\n% aside\n2.25, ?, EU\n4.5, 2, EU\n" * 4
    )
    frame = labelled(text)[0]
    assert frame.iloc[0].to_dict() == {"dry mass": 1.5, "grade": "1", "region": "NA"}
    assert frame.isna().sum().tolist() == [0, 4, 0]
    with pytest.raises(ValueError, match="declares 2 columns, but its rows have 3"):
        labelled(text.replace("@attribute grade{1, 2}", ""))
    with pytest.raises(ValueError, match="sparse ARFF"):
        labelled(text[: text.index("1.5")] + "{0 1.5}\n")


@pytest.mark.parametrize(
    "pattern", ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]
)
def test_dates_are_read_in_any_one_pattern(labelled, pattern):
    frame, said = labelled(csv(day=DAYS.strftime(pattern)))
    assert frame["day"].tolist() == list(DAYS.date) and not said


@pytest.mark.parametrize(
    "pattern", ["%A, %B %d, %Y", "%Y年%m月%d日", "%F 00:00 UTC", "%m/%Y", "%Y"]
)
def test_rarer_patterns_are_read_if_the_column_is_declared(labelled, pattern):
    cells = [day.strftime(pattern) for day in DAYS]
    assert [
        own.strftime(pattern) for own in labelled(csv(at=cells), {"at": "date"})[0]["at"]
    ] == cells


@pytest.mark.parametrize(
    "cells", [["2007-08", "2008-09"], ["20-11-04", "30-12-05"], ["1:16", "1:32"]]
)
def test_a_few_values_that_only_look_like_dates_are_labels(labelled, cells):
    frame, said = labelled(csv(v=cells))
    assert set(frame["v"]) == set(cells) and "v=date" in said
    assert not set(labelled(csv(v=cells), {"v": "date"})[0]["v"]) & set(cells)


def test_many_such_values_are_dates(labelled):
    frame = labelled(csv(v=[f"{2010 + k // 12}-{1 + k % 12:02}" for k in range(24)]))[0]
    assert frame["v"][13].month == 2


def test_a_model_remembers_the_order_of_its_dates(svskde):
    Path("fit.csv").write_text(csv(at=[f"0{day}/04/2024" for day in range(1, 9)]))
    svskde("fit fit.csv -o m --categories --date-order dmy")
    scores = set()
    for cell, flag in ("03/04/2024", ""), ("2024-04-03", ""), ("04/03/2024", "--date-order mdy"):
        Path("new.csv").write_text(f"at,mass\n{cell},{MASS[0]}\n")
        scores.add(svskde(f"score m new.csv {flag}").out.split(",")[-1])
    Path("new.csv").write_text(f"at,mass\n04/13/2024,{MASS[0]}\n")
    assert len(scores) == 1 and "log_density" in svskde("score m new.csv").out


def test_a_label_may_be_given_with_the_quotes_of_its_file(svskde):
    Path("t.csv").write_text(csv(z=["'a'", "'b'"]))
    svskde("fit t.csv -o m --categories")
    assert (
        svskde("sample m -n 3 --seed 0 --given z='a'").out
        == svskde("sample m -n 3 --seed 0 --given z=a").out
    )
    assert load("m").probability({"z": "'a'"}) == pytest.approx(0.5, abs=0.05)


def saved_as(way, text, path):
    if way == "xlsx":
        rows = (line.split(",") for line in text.splitlines())
        cells = [[float(c) if is_number(c) else c or None for c in row] for row in rows]
        return pd.DataFrame(cells).to_excel(path, header=False, index=False, engine="openpyxl")
    text = text.replace(",", ";").replace(".", ",") if way == "semicolons" else text
    return path.write_text(
        text.replace(",", "  ") if way == "spaces" else text, "utf-8-sig", newline="\r\n"
    )


@pytest.mark.parametrize("way", ["commas", "semicolons", "spaces", "xlsx"])
def test_the_same_header_below_a_title_starts_a_second_table(tmp_path, way):
    header, rows = (
        "day,east,west\n",
        "".join(f"{k},{k / 7:.2f},{9 - k / 3:.1f}\n" for k in range(20)),
    )
    saved_as(
        way, header + rows + "\nTotals for each week\n" + header + rows, path := tmp_path / "t"
    )
    with pytest.raises(ValueError, match=r"second table.* --rows 2:21 or --rows 25:44"):
        read_table(path)
    assert [len(read_table(path, Options(rows=own)).lines) for own in ("2:21", "25:44")] == [20, 20]
    saved_as(way, header + rows + "\n" + header + rows, path)
    assert len(read_table(path).lines) == 40


@pytest.mark.parametrize("way", ["commas", "spaces"])
@pytest.mark.parametrize(
    ("end", "notice"), [("#", "Dropped the flags"), (",provisional", "words after")]
)
def test_a_mark_or_a_word_after_a_row_is_dropped_with_a_notice(tmp_path, way, end, notice):
    rows = "".join(f"{k / 7:.2f},{k}.5{end * (k in (11, 29))}\n" for k in range(30))
    saved_as(way, "rain,sun\n" + rows, tmp_path / "t")
    found = numeric_columns(read_table(tmp_path / "t"))
    assert found.values["sun"].tolist() == [k + 0.5 for k in range(30)]
    assert notice in " ".join(found.notices)


def test_versions_are_labels(labelled):
    assert set(labelled(csv(v=["3.1.12", "3.10.15"]))[0]["v"]) == {"3.1.12", "3.10.15"}


def test_a_column_with_bounds_is_kept_as_numbers(svskde):
    Path("t.csv").write_text(csv(account=(4e7 + 1e5 * MASS).astype(int), mark=["1", "2", "3*"]))
    svskde("fit t.csv -o m --categories --bounds account=0: --bounds mark=0:5")
    assert list(json.loads(svskde("show m --json").out)["kinds"].values())[:2] == ["integer"] * 2


def test_a_code_is_given_as_it_is_written(svskde):
    Path("t.csv").write_text(csv(zip=["01003", "90210"]))
    svskde("fit t.csv -o m --kinds zip=category")
    assert svskde("sample m -n 1 --given zip=01003").out.splitlines()[1].startswith("01003,")
    assert "'01003'" in svskde("sample m -n 1 --given zip=1003", 1).err


def test_a_short_year_that_would_lie_far_ahead_is_an_error(labelled):
    with pytest.raises(ValueError, match="'3/25/52' is ambiguous: it lacks its century"):
        labelled(csv(born=["5/17/81", "3/25/52"]), {"born": "date"})


@pytest.mark.parametrize("form", ["%Y%m%d", "%Y-%m", "%Y-%m-%dT06:00Z"])
def test_a_filled_date_is_written_like_the_others(svskde, form):
    cells = list(pd.date_range("2020-01", periods=47, freq="MS").strftime(form))
    Path("t.csv").write_text(csv(at=[*cells, ""]))
    svskde("fit t.csv -o m --kinds at=date")
    assert svskde("impute m t.csv").out.splitlines()[-1].split(",")[0] in cells


@pytest.mark.parametrize("unit", ["min", "h"])
def test_drawn_durations_can_be_read_again(svskde, unit):
    pd.DataFrame({"wait": pd.to_timedelta(MASS.round(), unit)}).to_parquet("t.parquet")
    svskde("fit t.parquet -o m --kinds wait=date")
    svskde("sample m -n 50 --seed 0 -o drawn.csv")
    assert pd.read_csv(io.StringIO(svskde("score m drawn.csv").out))["log_density"].min() > -9


def test_spaces_in_dates_do_not_cut_a_table_of_labels(labelled):
    frame = labelled("shift,start\n" + "late,3 Jan 2022 18:00\nearly,4 Jan 2022 06:30\n" * 9)[0]
    assert list(frame) == ["shift", "start"] and str(frame["start"][1]) == "2022-01-04 06:30:00"


def test_serial_numbers_are_not_taken_for_dates(labelled):
    with pytest.raises(ValueError, match="is no date"):
        labelled(csv(due=["45021", "45150"]), {"due": "date"})


def test_times_keep_their_clock_and_their_zone(labelled):
    frame = labelled(
        csv(
            at=["9:30:00", "14:05:00"],
            local=["2023-05-01T10:00+02:00", "2023-05-02T11:00+02:00"],
            mixed=["2023-01-01 10:00+01:00", "2023-07-01 10:00+02:00"],
            us=["1/31/2023 2:05 PM", "2/1/2023 9:00 AM"],
        )
    )[0]
    assert frame["at"][0] == datetime.time(9, 30) and str(frame["us"][0]) == "2023-01-31 14:05:00"
    assert [str(frame[name][1])[11:] for name in ("local", "mixed")] == [
        "11:00:00+02:00",
        "10:00:00+02:00",
    ]


def test_an_ambiguous_date_gets_a_message_that_a_flag_settles(labelled):
    text = csv(day=["05/06/2022", "07/06/2022"])
    with pytest.raises(ValueError, match=r"'05/06/2022' is ambiguous.*--date-order"):
        labelled(text)
    assert [labelled(text, date_order=own)[0]["day"][0].month for own in ("dmy", "mdy")] == [6, 5]


@pytest.mark.parametrize(
    "flags", ["--columns day,mass", "--kinds day=date --bounds day=2023-01-01:"]
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_date_is_left_out_until_it_is_asked_for(svskde, flags, suffix):
    days = pd.Series(pd.date_range("2023-02-01", periods=48).date)[np.argsort(MASS).argsort()]
    table = pd.DataFrame({"day": days.mask(MASS[5] == MASS).to_numpy(), "mass": MASS})
    if suffix == "csv":
        table["day"] = pd.to_datetime(table["day"]).dt.strftime("%d.%m.%Y")
    getattr(table, f"to_{suffix.replace('xlsx', 'excel')}")(f"t.{suffix}", index=False)
    assert "as dates or times: 'day'" in svskde(f"fit t.{suffix} -o m --categories").err

    svskde(f"fit t.{suffix} -o m {flags} --report page.html")
    assert json.loads(svskde("show m --json").out)["kinds"]["day"] == "date"
    drawn = pd.read_csv(io.StringIO(svskde("sample m --given day=2023-03-18 --seed 0").out))
    assert set(drawn["day"]) == {"2023-03-18"} and drawn["mass"].median() > np.quantile(MASS, 0.8)
    filled = pd.read_csv(io.StringIO(svskde(f"impute m t.{suffix}").out))["day"]
    read = pd.to_datetime(filled, format="%d.%m.%Y" if suffix == "csv" else "%Y-%m-%d").dt.date
    assert abs(read[5] - days.iloc[5]).days < 7
    assert "2023-0" in svskde("outliers m").out
