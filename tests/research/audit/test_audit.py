"""The verdicts on values, and the statistics under all verdicts."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from support import PAPER, REFERENCE
from svskde.research.article.facts.decathlon import can_give
from svskde.research.audit import intervals
from svskde.research.audit.rules.decathlon import null_p_value
from svskde.research.audit.values import judge, value_verdicts
from svskde.research.comparison.summaries import paired
from svskde.research.running.seeds import seed_for

FORTY = np.linspace(400, 800, 40)


@pytest.mark.parametrize(
    ("quantity", "printed", "ours", "replications", "verdict"),
    [
        ("ratio", "1.216", "1.2146", [], "exact"),
        ("ratio", "1.216", "1.2144", [], "differs"),
        ("ratio", "1.210", "1.214", [], "differs"),
        ("subset", "8+9+10", "8+9+10", [], "exact"),
        ("subset_size", "3", "4", [], "differs"),
        ("ise", "572", "700", FORTY, "consistent"),
        ("ise", "399", "700", FORTY, "differs"),
        ("ise", "802", "700", FORTY, "differs"),
        ("ise", "572", None, FORTY, "not run"),
    ],
)
def test_value_verdicts(quantity, printed, ours, replications, verdict):
    assert judge(quantity, printed, ours, np.array(replications))["verdict"] == verdict


def test_one_value_in_twenty_differs_by_chance(rng):
    draws = rng.normal(size=(2000, 41))
    verdicts = [judge("ise", f"{row[0]:.6f}", "9", row[1:])["verdict"] for row in draws]
    assert verdicts.count("differs") / 2000 == pytest.approx(0.05, abs=0.015)


def test_the_p_value_counts_the_real_data():
    gains = pd.DataFrame({"shuffle": range(4), "gain": [0.5, 0.1, 0.9, 0.2]})
    assert null_p_value(gains).value == 0.5


def test_a_score_that_is_not_finite_is_counted():
    logs = {"method": ["BlockKDE"] * 3 + ["Vine"] * 3, "log_density": [0, 0, 0, 1, 3, -np.inf]}
    table = paired(pd.DataFrame(logs | {"row": [0, 1, 2] * 2}).assign(dataset="x", N=3, d=1), [])
    assert table.loc[1, ["mean", "non_finite", "finite_gap", "se"]].tolist() == [-np.inf, 1, 2, 1]


def test_seeds_depend_on_the_root_and_the_whole_key():
    keys = [(1, "a", 12), (2, "a", 12), (1, "b", 12), (1, "a", 1, 2), (1, "a1", 2)]
    assert len({seed_for(*key) for key in keys}) == len(keys)


def test_the_reference_has_a_verdict_for_every_printed_value():
    paper, values = (
        pd.read_csv(path, dtype=str) for path in (PAPER, REFERENCE / "audit/values.csv")
    )
    keys = list(paper.columns[:6])
    pd.testing.assert_frame_equal(values[keys], paper[keys])
    assert values["paper"].tolist() == paper["value"].tolist() and "not run" not in set(
        values["verdict"]
    )
    assert values["sd_verdict"].notna().tolist() == paper["sd"].notna().tolist()
    assert (values["basis"] == "computed").sum() == (paper["table"] <= "2").sum()


def tidy_row(quantity, value, sd=None, b=5):
    keys = {"table": 3, "design": "J1", "N": 250, "b": b, "generation": b and 100}
    return keys | {"quantity": quantity, "value": value, "sd": sd, "scale": "1"}


@pytest.mark.parametrize(
    ("printed", "ours", "verdicts"),
    [
        (("1.000", "0"), ("1", "0"), ["exact", "bound", "exact", "bound"]),
        # A bare 0 has the mean's decimals, so 0.3 is not within a digit of it.
        (("1.000", "0"), ("0.8", "0.3"), ["differs", "", "differs", ""]),
        (("0.700", ".150"), ("0.7", "0.2"), ["exact", "luck", "consistent", ""]),
        (("0.600", ".400"), ("0.7", "0.2"), ["consistent", "", "differs", ""]),
        (("0.600", ".200"), ("0.7", None), ["consistent", "", "not run", ""]),
    ],
)
def test_a_mean_and_its_sd_each_get_a_verdict_and_a_basis(printed, ours, verdicts):
    paper, own = (pd.DataFrame([tidy_row("csr", *pair)]) for pair in (printed, ours))
    draws = pd.DataFrame(tidy_row("csr", x / 1000, x / 3000) for x in FORTY)
    found = value_verdicts(paper, own, draws).fillna("")
    assert found.loc[0, ["verdict", "basis", "sd_verdict", "sd_basis"]].tolist() == verdicts


def test_a_variant_that_was_chosen_afterwards_is_named_but_does_not_decide():
    shifts = {"ise_full": -500, "ise_full_capped": 0, "ise_full_fixed": 100}
    ours = pd.DataFrame(tidy_row(q, str(700 + shift), b=None) for q, shift in shifts.items())
    draws = pd.DataFrame(
        tidy_row(q, x + shift, b=None) for q, shift in shifts.items() for x in FORTY
    )
    paper = pd.DataFrame([tidy_row("ise_full", "600", b=None)])
    found = value_verdicts(paper, ours, draws).iloc[0]
    assert (found["verdict"], found["consistent_with"]) == ("differs", "capped+fixed")


@pytest.mark.parametrize(("hits", "count"), [(0, 10), (3, 10), (52, 200), (40, 40)])
def test_a_shares_interval_is_wilsons(hits, count):
    ours, scipys = intervals.share(hits / count, count), binomtest(hits, count)
    assert (ours.low, ours.high) == pytest.approx(scipys.proportion_ci(method="wilson"))


@pytest.mark.parametrize("estimate", [intervals.mean, intervals.median])
def test_an_interval_holds_the_truth_about_95_times_in_100(estimate, rng):
    found = [estimate(row) for row in rng.normal(size=(3000, 30))]
    assert 0.935 < np.mean([each.low < 0 < each.high for each in found]) < 0.975


def test_which_printed_bandwidths_a_grid_can_give():
    steps, runs = np.array([0.3, 0.4, 0.5]), [0.3] * 3 + [0.4] * 6 + [0.5]
    mean, sd = np.mean(runs).round(3), np.std(runs, ddof=1).round(3)
    assert can_give(steps, mean, sd, 0.001) and not can_give(steps, mean, sd + 0.002, 0.001)
    assert not can_give(steps, 0.45, 0, 0.001)
