"""Dependence between columns of any kind."""

import numpy as np
import pytest

from svskde.blockkde.columns.association import Associations, code_columns


def test_associations_keep_their_level_and_measure_strength(rng):
    rows = np.hstack([rng.normal(size=(600, 15)), rng.integers(0, 6, (600, 15))])
    rows[rng.random(rows.shape) < 0.1] = np.nan
    mass = np.full(600, 1 / 600)
    p_values = Associations(rows, mass, [False] * 22 + [True] * 8).p_values[np.triu_indices(30, 1)]
    assert 0.005 < np.mean(p_values < 0.05) < 0.06
    x, noise = rng.normal(size=(2, 600))
    found = Associations(
        np.column_stack([x, 0.6 * x + 0.8 * noise, x * x > 1]), mass, [False, False, True]
    )
    assert found.strength(0, 1) == pytest.approx(0.6, abs=0.07) and found.strength(0, 2) > 0.8


def test_numbers_that_are_codes_are_told_from_those_that_measure(rng):
    site, year = rng.integers(0, 30, (2, 900))
    outcome = rng.normal(size=30)[site] + year / 10 + rng.normal(size=900) / 2
    rows = np.column_stack([site, year, outcome])
    assert code_columns(rows, np.full(900, 1 / 900), [False] * 3, [0, 1]) == [0]
