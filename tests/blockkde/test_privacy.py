"""Draws, reports and files hand out no real person, and no output destroys other data."""

import stat
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.tables.copies import repeated, visits
from svskde import BlockKDE


def fit(table, groups=None, **options):
    return BlockKDE(random_state=0, **options).fit(table, groups=groups)


@pytest.mark.parametrize(("count", "has_groups"), [(2, False), (4, True), (12, False)])
def test_draws_of_repeated_measures_are_new_people(rng, count, has_groups):
    rows, persons = visits(count, rng)
    model = fit(rows, persons if has_groups else None)
    drawn = model.sample(2000, 0)
    assert repeated(rows, drawn, ["born", "height", "salary"]) == 0
    assert max(repeated(rows, drawn, [name]) for name in ("born", "salary")) < 0.03
    assert model.gain_ < 1 and "in 100 groups" in model.summary()


def test_so_are_those_of_people_with_a_number_and_whole_measurements(rng):
    people = pd.DataFrame({"id": range(100), "age": rng.integers(20, 80, 100)})
    people["height"] = rng.normal(170, 10, 100).round()
    rows = people.iloc[rng.permutation(np.arange(800) % 100)].assign(pulse=rng.normal(size=800))
    assert repeated(rows, fit(rows).sample(2000, 0), list(people)) < 0.01


def test_towns_still_settle_their_regions_and_places(rng):
    town = rng.integers(20, size=600)
    place = pd.DataFrame(rng.uniform(0, 50, (20, 2)).round(3)[town], columns=["north", "east"])
    table = place.assign(town=[f"t{k}" for k in town], region=[f"r{k % 4}" for k in town])
    sales = rng.normal(size=600)
    assert repeated(table, fit(table.assign(sales=sales)).sample(500, 0), list(table)) == 1
    coded = pd.DataFrame({"zip": 1000 + 37 * town, "region": table["region"]})
    assert repeated(coded, fit(coded.assign(sales=sales)).sample(500, 0), list(coded)) == 1


@pytest.mark.parametrize("count", [1, 4, 12])
@pytest.mark.parametrize("dtype", [str, "category"])
def test_names_are_left_out_of_the_draws_and_the_file(rng, count, dtype, tmp_path):
    rows, persons = visits(count, rng)
    table = rows[["born", "salary"]].assign(pulse=rows["pulse"])
    table.insert(1, "name", pd.Series([f"Person {k}" for k in persons], dtype=dtype))
    with pytest.warns(UserWarning, match="Left out 'name'"):
        model = fit(table)
    assert list(model.sample(1)) == ["born", "salary", "pulse"] and "'name'" in model.summary()
    assert np.isfinite(model.score(table)) and model.impute(table).equals(table)
    model.save(tmp_path / "m")
    with zipfile.ZipFile(tmp_path / "m") as archive:
        assert not any(b"Person" in archive.read(name) for name in archive.namelist())


def test_a_declared_name_stays_and_positions_are_never_shifted(curved):
    table = curved.assign(name=[f"p{k // 2}" for k in range(200)])
    assert "name" in fit(table, kinds={"name": "category"}).sample(1)
    for given, options in ((table.to_numpy(), {}), (table, {"bounds": {0: (0, None)}})):
        with pytest.raises(ValueError, match=r"Leave out (3|'name')"):
            fit(given, **options)


def test_the_report_holds_no_name(svskde, curved):
    curved.assign(name=[f"Person {k // 4}" for k in range(200)]).to_csv("t.csv", index=False)
    assert "Left out 'name'" in svskde("fit t.csv -o m --categories --report r.html").err
    assert "Person " not in Path("r.html").read_text("utf-8") + svskde("sample m").out
    assert "Person 3" in svskde("score m t.csv").out


def test_only_the_owner_reads_a_new_model_and_an_old_one_keeps_its_mode(svskde):
    svskde("fit data.csv -o m")
    assert stat.S_IMODE(Path("m").stat().st_mode) == 0o600
    Path("m").chmod(0o640)
    svskde("fit data.csv -o m --method svs")
    assert stat.S_IMODE(Path("m").stat().st_mode) == 0o640


def test_an_output_replaces_only_a_file_of_its_own_kind(svskde, curved):
    svskde("fit data.csv -o m --method svs --columns a --report page.html")
    svskde("fit data.csv -o other --method svs --columns a --report page.html")
    curved.to_csv("b.csv")
    with pd.ExcelWriter("book.xlsx") as book:
        for name in ("first", "second"):
            curved.to_excel(book, sheet_name=name)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for line, words in {
        "fit data.csv -o b.csv": "other data",
        "fit data.csv -o book.xlsx": "several sheets",
        "fit data.csv -o new --report b.csv": "other data",
        "sample m -o book.xlsx": "several sheets",
        "score m data.csv -o book.xlsx": "several sheets",
        "sample m -o other": "holds a model",
    }.items():
        assert words in svskde(line, 1).err
    assert before == {path: path.read_bytes() for path in Path().iterdir()}
    for name in ("b.csv", "one.xlsx", "one.xlsx"):
        svskde(f"sample m -n 3 -o {name}")
