"""The joint test of a table, and the screen for readings, on tables whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from svskde.research.audit import intervals
from svskde.research.audit.joint import LEVEL, JointTest, joint_tests, verdict
from svskde.research.audit.readings import Reading
from svskde.research.audit.screening import screening

READING = Reading("scott", "uniform", "nrd")
KEYS = {"design": "J1", "N": 250, "b": 5}


def correlated(rng, count, cells=30):
    """Heavy-tailed cells that move together, as those of one sample do."""
    return rng.standard_t(5, size=(count, 1)) + 0.3 * rng.standard_t(5, size=(count, cells))


def joint_test(tables):
    return JointTest(tables, np.full(tables.shape[1], 1e-3), np.zeros(tables.shape[1]))


def test_a_right_table_is_rejected_about_one_time_in_twenty(rng):
    tests = (joint_test(correlated(rng, 40)) for _ in range(100))
    p = np.array([test.p_values(correlated(rng, 20)) for test in tests])
    assert 0.025 < np.mean(p <= LEVEL) < 0.07 and np.mean(p) == pytest.approx(0.5, abs=0.05)


def test_it_allows_for_the_dependence_between_cells(rng):
    test, unremarkable = joint_test(correlated(rng, 100)), np.full(30, 1.5)
    assert test.p_values(unremarkable) > 0.3
    # Each cell alone is as ordinary, but cells that move together cannot part like this.
    assert test.p_values(unremarkable * np.resize([1, -1], 30)) <= LEVEL


def test_rounding_does_not_break_a_tie(rng):
    tables = np.vstack([np.full((30, 4), 3.0), rng.normal(size=(70, 4))])
    test = joint_test(tables)
    assert test.p_values(tables[0] * (1 + 1e-14)) == test.p_values(tables[0] * (1 - 1e-14))


def long_form(tables, reading=READING, source="svs", fresh=True):
    repeat, generation = np.indices(tables.shape).reshape(2, -1) + 1
    columns = {"repeat": repeat, "generation": generation, "value": tables.ravel()}
    return pd.DataFrame(columns | KEYS | reading._asdict()).assign(
        quantity="lscv", sd=1.0, source=source, fresh=fresh
    )


def printed(values, number=3, sd="1.000"):
    table = long_form(values[None])[[*KEYS, "generation", "quantity", "value"]]
    return table.assign(value=table["value"].map("{:.3f}".format), sd=sd, scale="1", table=number)


def test_the_paper_and_each_control_get_a_row(rng):
    right, wobble = correlated(rng, 60), 2 * np.resize([1, -1], 30)
    replications = pd.concat(
        [
            long_form(correlated(rng, 200), fresh=False),
            long_form(right),
            long_form(right[:20] + wobble, source="wobbly"),
            long_form(right, source="of another table").assign(design="decathlon"),
            long_form(right + 0.01, READING._replace(mutation="elite")),
            long_form(right + 99, READING._replace(grid="wide")),
        ]
    )
    found = joint_tests(printed(wobble), printed(0 * wobble), replications, READING).set_index(
        "source"
    )
    assert found["tables"].to_dict() == {
        "paper": 1,
        "ours": 1,
        "fresh": 60,
        "wobbly": 20,
        "other_mutation": 60,
    }
    assert found.loc[["paper", "ours"], "verdict"].tolist() == ["rejected", "passes"]
    assert (found["p_low"] <= found["p_value"]).all() and (found["p_value"] < found["p_high"]).any()
    assert (
        found.loc["wobbly", "low"] > 0.7
        and found.loc[["fresh", "other_mutation"], "high"].max() < 0.2
    )
    assert found.loc["wobbly", "final_rejected"] < 0.7


def test_the_level_is_measured_on_tables_that_built_nothing_so_it_can_be_wrong(rng):
    built, ours = long_form(correlated(rng, 60), fresh=False), printed(np.zeros(30))
    for spread, (least, most) in ((1, (0, 0.12)), (3, (0.9, 1))):
        replications = pd.concat([built, long_form(spread * correlated(rng, 200))])
        found = joint_tests(ours, ours, replications, READING).set_index("source").loc["fresh"]
        assert least <= found["rejected"] <= most and found["replications"] == 60


@pytest.mark.parametrize(
    ("p", "count", "word"),
    [(0.065, 200, "borderline"), (0.035, 200, "borderline"), (0.035, 4000, "rejected"),
     (0.065, 4000, "passes")],
)  # fmt: skip
def test_no_table_is_judged_on_monte_carlo_noise(p, count, word):
    assert verdict(intervals.share(p, count)) == word


def test_a_reading_is_ruled_out_only_by_a_printed_mean_far_from_it(rng):
    far = np.eye(30)[6] * 9
    across = pd.concat(
        long_form(correlated(rng, 200) + shift, READING._replace(grid=grid))
        for grid, shift in (("scott", 0), ("scott_scaled", 2), ("wide", far))
    )
    found = screening(printed(np.zeros(30)), across, None)
    assert found["ruled_out"].tolist() == [False, False, True] and found["generation"].iloc[2] == 7


def ruled_out_by_one_table(rng, count):
    """Of readings that each have ten runs, only the first is wrong."""
    runs = rng.normal(size=(1 + count, 10, 30))
    means = pd.concat(
        long_form(own.mean(axis=0)[None] + 3 * (k == 0), READING._replace(data=str(k))).assign(
            sd=own.std(axis=0, ddof=1), runs=10
        )
        for k, own in enumerate(runs[1:])
    )
    paper = printed(runs[0].mean(axis=0), 5, [f"{sd:.3f}" for sd in runs[0].std(axis=0, ddof=1)])
    endings = means.drop_duplicates("data").assign(subset="1", share=1.0, of=10)
    return screening(paper, long_form(correlated(rng, 5)), (endings, means))["ruled_out"][1:]


def test_the_true_reading_of_one_data_set_is_seldom_ruled_out(rng):
    # The level holds over printed tables. One odd table may rule out many right readings.
    found = np.array([ruled_out_by_one_table(rng, 9) for _ in range(40)], dtype=bool)
    assert found[:, 0].all() and found[:, 1:].mean() < 0.08


def test_a_reading_whose_runs_seldom_end_on_the_printed_subset_is_ruled_out(rng):
    paper = printed(np.array([5.0]), 5).assign(quantity="tau_2")
    readings = [READING._replace(data=name) for name in ("often", "seldom")]
    means = pd.concat(long_form(np.array([[5.0]]), each) for each in readings)
    means = means.assign(quantity="tau_2", runs=1000)
    endings = means.assign(subset="2", share=[0.7, 0.12], of=1000)
    found = screening(paper, long_form(correlated(rng, 5)), (endings, means))[1:]
    assert found["ruled_out"].tolist() == [False, True] and found["quantity"].iloc[1] == "subset"
