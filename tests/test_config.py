"""Configs, those written for earlier releases included."""

import numpy as np
import pytest
import yaml
from snakemake.utils import update_config

from support import ROOT
from svskde.replication.bandwidths import grid_for
from svskde.running.config import config_problems

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
ROWS = np.random.default_rng(0).normal(size=(64, 2)) * [1, 3]
SCOTT = np.geomspace(0.25, 1, 10)


def overridden(changes):
    config = yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))
    update_config(config, changes)
    return config


@pytest.mark.parametrize(
    ("svs", "steps"),
    [
        ({}, SCOTT),
        ({"bandwidth_grid": "scott_scaled"}, SCOTT * ROWS.std(axis=0, ddof=1).mean()),
        ({"bandwidth_grid": "wide"}, np.geomspace(0.05, 2, 25)),
        ({"bandwidth_grid": {"low": 0.1, "high": 0.4, "count": 3}}, [0.1, 0.2, 0.4]),
        ({"bandwidth_grid": {"count": "40"}}, np.geomspace(0.05, 2, 40)),
        ({"bandwidth_grid": {"low": 0.2}}, np.geomspace(0.2, 2, 25)),
    ],
)
def test_a_grid_that_overrides_ours_keeps_its_meaning(svs, steps):
    config = overridden({"svs": svs})
    assert config_problems(config, SCHEMA) == []
    np.testing.assert_allclose(grid_for(ROWS, config["svs"]["bandwidth_grid"]), steps)


@pytest.mark.parametrize("grid", ["silverman", 0.5, {"low": 3}, {"steps": 3}, {"count": 0}])
def test_a_bad_grid_is_named(grid):
    (problem,) = config_problems(overridden({"svs": {"bandwidth_grid": grid}}), SCHEMA)
    assert problem.startswith("svs.bandwidth_grid")


def test_a_config_from_before_the_newer_keys_gets_their_values():
    old = overridden({})
    del old["studies"]["table_samples"], old["studies"]["dimensions"]
    del old["studies"]["fresh_samples"], old["studies"]["decathlon_sets"], old["studies"]["power"]
    del old["comparison"]["recovery_samples"]
    assert config_problems(old, SCHEMA) == [] and old == overridden({})
