"""Plots show what a person expects of a column."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.signal import find_peaks

from svskde import SVSKDE, BlockKDE, plots
from svskde.estimators.describing import most_dependent
from svskde.estimators.fitted import fitted_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def curve_of(model, column=0):
    return plots.plot_marginal(model, column, Figure().subplots()).lines[0].get_data()


def fit(table):
    return BlockKDE(random_state=0).fit(table)


@pytest.mark.parametrize("mode", [0, 12])
def test_the_curve_peaks_at_a_count_that_is_common_enough_to_be_a_level(rng, mode):
    counts = abs(mode + rng.laplace(0, 1.6 if mode else 3, 1500)) // 1
    counts[rng.random(1500) < 0.1] = mode
    places, heights = curve_of(model := fit(pd.Series(counts)))
    assert mode in fitted_table(model).variables[0].levels and places[heights.argmax()] == mode


@pytest.mark.parametrize("step", [1, 0.1])
def test_heaps_on_round_numbers_make_no_comb(rng, step):
    multiples = rng.choice([1, 5, 10], 3000)
    values = np.round(rng.normal(170, 25, 3000) / multiples) * multiples * step
    places, heights = curve_of(fit(pd.Series(values.round(1))))
    assert len(find_peaks(heights, prominence=0.03 * heights.max())[0]) == 1
    assert np.trapezoid(heights, places) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("kind", [BlockKDE, SVSKDE])
def test_a_conditional_is_plotted_where_it_lies(rng, kind):
    table = pd.DataFrame(rng.normal(size=(300, 4)).cumsum(axis=1), columns=list("abcd"))
    table["d"] = table["d"].round()
    given = kind(random_state=0).fit(table).conditional({"a": 1.5})
    places, heights = curve_of(given, "b")
    assert places[heights.argmax()] == pytest.approx(given.quantile("b", 0.5), abs=0.6)
    for columns in (None, ["b", "c"], ["b", "d"]):
        assert len(
            plots.plot_joint(given, columns, Figure().subplots()).collections[-1].get_paths()
        )


def test_pair_plots_pass_over_derived_columns(rng):
    table = pd.DataFrame(np.exp(rng.normal(size=(300, 3)).cumsum(axis=1) / 3), columns=list("abc"))
    model = fit(table.assign(log=np.log(table["a"]), total=table.sum(axis=1)))
    assert most_dependent(fitted_table(model), range(5), 5) == [0, 1, 2]
    ax = plots.plot_joint(model, ax=Figure().subplots())
    assert {ax.get_xlabel(), ax.get_ylabel()} < set("abc")


def test_a_column_that_only_one_group_has_is_plotted_for_that_group(rng):
    skill, luck = rng.normal(size=(2, 1000))
    wage = np.where(skill > 0, skill + luck / 2, np.nan)
    works = skill > 0
    places, heights = curve_of(fit(pd.DataFrame({"wage": wage, "skill": skill, "works": works})))
    assert np.trapezoid(heights, places) == pytest.approx(1, abs=0.03)
    assert np.average(places, weights=heights) == pytest.approx(np.nanmean(wage), abs=0.1)
