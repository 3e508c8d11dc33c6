"""Telling a column's precision and spikes."""

import numpy as np
import pytest

from svskde.blockkde.columns.kinds import Declaration, rounding_step, sketch


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (np.arange(20) * 0.25, 0.25),
        (np.arange(1, 40) * 25.0, 25),
        ((np.arange(50) * 0.07).round(2).astype(np.float32).astype(float), 0.07),
        (np.sqrt(np.arange(50)), 0),
        (np.sqrt(np.arange(50)).astype(np.float32).astype(float), 0),
    ],
)
def test_the_rounding_step(values, step):
    assert rounding_step(values) == step


@pytest.mark.parametrize("seed", range(20))
def test_chance_makes_no_spike(seed):
    rng = np.random.default_rng(seed)
    for values in (rng.poisson(30, 150), rng.normal(size=150).round(1), rng.integers(0, 60, 150)):
        assert not len(sketch(values.astype(float), Declaration()).levels)
