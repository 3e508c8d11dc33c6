"""The decathlon's rank tests, on tables whose dependence we know."""

import numpy as np
import pytest

from svskde.research.audit.readings import Reading
from svskde.research.audit.studies.ranks import (
    p_estimate,
    rank_tests,
    under_other_reading,
    with_totals,
)
from svskde.research.paper.decathlon import points_for, totals
from svskde.svs.whitening import fit_map

READING = Reading(data="points", whitening="zca-cor")


def outcomes(rows, block):
    table, _ = rank_tests(rows, rows.sum(axis=1), READING, block, 99, 0)
    return table.set_index("quantity")


def test_the_real_data_count_as_one_more_copy():
    assert p_estimate(np.array([True, False, False])).value == 0.5


def test_a_copy_gets_each_total_back_and_loses_the_rest(rng):
    rows = rng.exponential(size=(500, 6)) @ rng.random((6, 6))
    linear = fit_map(rows, "zca-cor")
    white = linear.forward(rows)
    copy = with_totals(rng.permuted(white, axis=0), white, rows.sum(axis=1))
    np.testing.assert_allclose(linear.inverse(copy).sum(axis=1), rows.sum(axis=1))
    assert np.mean(copy * white) == pytest.approx(1 / 6, abs=0.05)


def test_a_cutoff_on_the_total_is_dependence_that_the_totals_explain(rng):
    rows = rng.normal(size=(6000, 4))
    found = outcomes(rows[rows.sum(axis=1) > 2], (0, 1))["value"]
    assert found["anywhere"] == 0.01 and found["beyond_cutoff"] > 0.05
    assert found["cutoff_rejected"] > 0.9 and found["cutoff_share"] == pytest.approx(1, abs=0.35)
    assert 2 < found["least_total"] < 2.01


def test_a_link_is_placed_where_it_is_and_not_blamed_on_the_totals(rng):
    rows = rng.normal(size=(500, 8))
    rows[:, 5] += rows[:, 3] * rows[:, 4]
    elsewhere, there = outcomes(rows, (0, 1, 2)), outcomes(rows, (3, 4, 5))["value"]
    assert elsewhere["subset"]["anywhere"] == "4+5+6"
    assert elsewhere["value"][["in_block", "block_alone"]].min() > 0.05
    assert there[["anywhere", "in_block", "block_alone", "beyond_cutoff"]].max() <= 0.02
    assert there["cutoff_share"] < 0.3
    assert (
        there[["blocks", "block_rank"]].tolist() == [56, 1] and elsewhere["value"]["block_rank"] > 1
    )
    assert 1 <= there["blocks_passing_alone"] < 20


def test_principal_components_have_no_block_of_events(rng):
    table = under_other_reading(rng.normal(size=(50, 4)), Reading(whitening="pca"), (0, 1), 3, 0)
    assert table["quantity"].tolist() == ["anywhere"]


def test_marks_and_their_points_have_the_same_totals():
    marks = np.array([[11.0, 7.0, 14.0, 2.0, 50.0, 15.0, 42.0, 4.5, 58.0, 280.0]])
    assert totals("marks", marks) == totals("points", points_for(marks)) == points_for(marks).sum()
