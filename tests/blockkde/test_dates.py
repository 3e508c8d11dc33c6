"""Dates and times are ordered numbers at their own resolution, and come back as they went in."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure

from svskde import BlockKDE, load, plots

START, COUNT = pd.Timestamp("2021-01-04"), 200
DAYS = pd.date_range(START, periods=COUNT)
GRIDS = {
    "days": DAYS,
    "seconds as a unit": DAYS.as_unit("s"),
    "Mondays": pd.date_range(START, periods=COUNT, freq="7D"),
    "months": pd.date_range(START, periods=COUNT, freq="MS"),
    "ends of quarters": pd.date_range(START, periods=COUNT, freq="QE"),
    "local midnights": pd.date_range(START, periods=COUNT, tz="America/Chicago"),
    "hours across summer time": pd.date_range(
        "2021-10-27", periods=COUNT, freq="h", tz="Europe/Rome"
    ),
    "an offset": pd.date_range("2021-01-04 00:00+05:30", periods=COUNT, freq="15min"),
    "nanoseconds": pd.date_range(START, periods=COUNT, freq="3ns", unit="ns"),
    "date objects": pd.Index(DAYS.date),
    "Arrow's dates": pd.array(DAYS.date, pd.ArrowDtype(pa.date32())),
    "Arrow's moments": pd.array(
        DAYS.tz_localize("Asia/Tokyo"), pd.ArrowDtype(pa.timestamp("ms", "Asia/Tokyo"))
    ),
    "periods": pd.period_range("2001-01", periods=COUNT, freq="M"),
    "durations": pd.timedelta_range(0, periods=COUNT, freq="90s"),
    "times of day": pd.Index(pd.date_range("2021-01-01 07:00", periods=COUNT, freq="5min").time),
}


def fit(table, **settings):
    return BlockKDE(random_state=0, **settings).fit(table)


def rising(grid, rng):
    places = rng.binomial(COUNT - 1, rng.beta(12, 12, 250))
    when = pd.Series(grid).take(places).reset_index(drop=True)
    return pd.DataFrame({"when": when, "level": places / 20 + rng.normal(size=250) / 4})


@pytest.mark.parametrize("name", GRIDS)
def test_every_answer_is_in_the_columns_own_type_and_steps(rng, name, tmp_path):
    grid, table = pd.Series(GRIDS[name]), rising(GRIDS[name], rng)
    fit(table.mask(np.eye(250, 2, dtype=bool))).save(tmp_path / "model")
    model = load(tmp_path / "model")
    drawn = model.sample(400, 0)
    assert model.kinds_["when"] == "date" and drawn["when"].dtype == table["when"].dtype
    assert drawn["when"].isin(grid).mean() > 0.99 and type(drawn["when"][0]) is type(grid[0])
    assert drawn["when"].rank().corr(drawn["level"]) > 0.9

    assert grid[110] < model.quantile("when", 0.5, {"level": 6.0}) < grid[128]
    assert model.quantile("level", 0.5, {"when": grid[80]}) == pytest.approx(4, abs=0.25)
    expected = table["when"].between(grid[90], grid[120]).mean()
    assert model.probability({"when": (grid[90], grid[120])}) == pytest.approx(expected, abs=0.06)
    gappy = table[:9].mask(np.eye(9, 2, dtype=bool))
    filled = model.impute(gappy)["when"]
    assert filled.dtype == table["when"].dtype and filled.isin(grid).all()
    assert filled[1:].equals(table["when"][1:9]) and "date" in model.summary()


def test_text_and_other_zones_name_the_same_moment(rng):
    table = rising(GRIDS["local midnights"], rng)
    model, same = fit(table), table.assign(when=table["when"].dt.tz_convert("UTC"))
    assert model.score(same) == model.score(table)
    ends = (
        "2021-04-10",
        datetime.date(2021, 4, 10),
        pd.Timestamp("2021-04-10 05:00Z"),
        np.datetime64("2021-04-10"),
    )
    assert len({model.probability({"when": (None, end)}) for end in ends}) == 1
    for wrong in ("03/04/2021", 20210304):
        with pytest.raises(ValueError, match=r"'when' holds dates or times.*2024-03-31"):
            model.conditional({"when": wrong})


@pytest.mark.parametrize("name", ["days", "local midnights"])
def test_a_rows_score_ignores_the_offsets_of_other_rows(rng, name):
    model, texts = (
        fit(rising(GRIDS[name], rng)),
        ["2021-04-10 00:00-05:00", "2021-03-01 00:00-06:00"],
    )
    for cells in [*texts, "2021-04-12", None], list(map(pd.Timestamp, texts)):
        rows = pd.DataFrame({"when": cells, "level": 4.5}, index=[7] * len(cells))
        alone = [model.score(rows[k : k + 1]) for k in range(len(rows))]
        assert model.score_samples(rows) == pytest.approx(alone)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y%m%d", "%Y-%m-%dT07:30+01:00"])
def test_dates_as_text_are_filled_with_text_of_their_form(rng, library, form):
    table = rising(DAYS.strftime(form), rng)
    gappy = library({"when": [None, table["when"][1]], "level": [5.0, 5.0]})
    filled = fit(table, kinds={"when": "date"}).impute(gappy)["when"]
    assert np.asarray(filled)[0] in list(DAYS.strftime(form)[95:106])


def test_a_declared_date_is_read_from_text_and_takes_bounds(rng, tmp_path):
    table = rising(DAYS.strftime("%Y-%m-%d"), rng)
    last = datetime.date.fromisoformat(table["when"].max())
    fit(table, kinds={"when": "date"}, bounds={"when": (None, last)}).save(tmp_path / "model")
    assert load(tmp_path / "model").sample(5000, 0)["when"].max() <= pd.Timestamp(last)
    assert (
        fit(rising(DAYS[:4].repeat(50), rng), kinds={"when": "category"}).kinds_["when"]
        == "category"
    )


@pytest.mark.parametrize("end", ["9999-12-31", "0001-01-01"])
@pytest.mark.parametrize("name", ["date objects", "seconds as a unit", "ends of quarters"])
def test_the_calendars_own_ends_come_back_as_they_are(rng, name, end):
    when = rising(GRIDS[name], rng)["when"]
    if name == "date objects":
        end = datetime.date.fromisoformat(end)
    else:
        when, end = when.dt.as_unit("s"), pd.Timestamp(np.datetime64(end, "s"))
    drawn = fit(when.mask(np.arange(250) < 100, end).to_frame()).sample(1000, 0)["when"]
    assert (drawn == end).mean() == pytest.approx(0.4, abs=0.06)


def test_a_few_dates_can_be_listed_and_a_tuple_is_their_range():
    days = list(DAYS.date[:3])
    model = fit(pd.DataFrame({"day": days * 40}))
    asked = days[::2], set(days[::2]), tuple(days[::2]), days
    found = [model.probability({"day": own}) for own in asked]
    assert found == pytest.approx([2 / 3, 2 / 3, 1, 1], abs=0.01)


def test_the_days_between_two_dates_are_a_rule(rng):
    start, nights = DAYS[rng.integers(0, COUNT, 300)], rng.poisson(5, 300)
    table = pl.from_pandas(
        pd.DataFrame(
            {"start": start, "nights": nights, "end": start + pd.to_timedelta(nights, "D")}
        )
    )
    with pytest.warns(UserWarning, match="is a sum of others"):
        drawn = fit(table.cast({"start": pl.Date, "end": pl.Date})).sample(500, 0)
    assert [own.days for own in drawn["end"] - drawn["start"]] == drawn["nights"].tolist()


def test_plots_show_dates(rng):
    model = fit(rising(DAYS, rng))
    for plot in (plots.plot_marginal, plots.plot_joint):
        ax = plot(model, ax=Figure().subplots())
        ax.figure.draw_without_rendering()
        assert all(tick.get_text().startswith("202") for tick in ax.get_xticklabels())
