"""Configs, those written for earlier releases included."""

from copy import deepcopy

import numpy as np
import pytest
import yaml
from snakemake.cli import parse_config
from snakemake.utils import update_config

from support import ROOT
from svskde.research.paper.bandwidths import grid_for
from svskde.research.running.config import config_problems
from svskde.svs.exhaustive import count_candidates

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
    datasets = {"mine": {"path": "mine.csv", "bandwidth_grid": grid}}
    (problem,) = config_problems(overridden({"datasets": datasets}), SCHEMA)
    assert problem.startswith("datasets.mine.bandwidth_grid")


def test_a_config_from_before_the_newer_keys_gets_their_values():
    old = overridden({})
    del old["studies"]["table_samples"], old["studies"]["dimensions"], old["studies"]["automatic"]
    del old["studies"]["rank_shuffles"], old["studies"]["fragility_sets"]
    del old["studies"]["fresh_samples"], old["studies"]["decathlon_sets"], old["studies"]["power"]
    del old["comparison"]["recovery_samples"]
    assert config_problems(old, SCHEMA) == [] and old == overridden({})


def test_a_stored_config_may_hold_the_keys_of_a_study_that_is_gone():
    old = overridden({"studies": {"power": {"searched_strengths": [0.4], "samples": 20}}})
    assert config_problems(old, SCHEMA) == []


def on_the_command_line(*settings):
    """Snakemake puts the keys of --config first, and reads their nested values as text."""
    changes = parse_config(settings)
    config = deepcopy(changes)
    update_config(config, overridden({}))
    update_config(config, changes)
    return config


@pytest.mark.parametrize(
    "setting",
    [
        "svs={elite_fraction: 0.1}",
        "svs={elite_fraction: 1e-1, mutation: uniform}",
        "studies={power: {rank_samples: 100}}",
        "data={timeout_seconds: 30.0}",
        "designs={AR1: {rho: 0.40}}",
        "seed=1",
    ],
)
def test_an_override_that_changes_no_value_leaves_the_same_text(setting):
    usual, config = overridden({}), on_the_command_line(setting)
    assert config_problems(usual, SCHEMA) == config_problems(config, SCHEMA) == []
    assert repr(config) == repr(usual)


def test_a_list_of_bandwidths_may_come_from_the_command_line():
    config = on_the_command_line(f"svs={{marginal_bandwidth: {[0.3] * 9 + [1]}}}")
    assert config_problems(config, SCHEMA) == []
    assert config["svs"]["marginal_bandwidth"] == [0.3] * 9 + [1.0]


@pytest.mark.parametrize("number", [".nan", ".inf", "-.inf"])
@pytest.mark.parametrize(
    ("setting", "key"),
    [
        ("svs: {elite_fraction: X}", "svs.elite_fraction"),
        ("svs: {bandwidth_grid: {high: X}}", "svs.bandwidth_grid.high"),
        ("svs: {marginal_bandwidth: [X]}", "svs.marginal_bandwidth.0"),
        ("designs: {J1: {separation: X}}", "designs.J1.separation"),
        ("designs: {AR1: {rho: X}}", "designs.AR1.rho"),
        ("baselines: {fixed_bandwidth: X}", "baselines.fixed_bandwidth"),
    ],
)
def test_a_number_must_be_finite(setting, key, number):
    text = setting.replace("X", number)
    for config in overridden(yaml.safe_load(text)), on_the_command_line(text.replace(": ", "=", 1)):
        assert {problem.split(":")[0] for problem in config_problems(config, SCHEMA)} == {key}


def test_the_decathlons_budget_ends_where_every_tau_can_still_be_scored():
    assert count_candidates(10, 14) and not config_problems(
        overridden({"decathlon": {"budget": 14}}), SCHEMA
    )
    with pytest.raises(ValueError, match="at most"):
        count_candidates(10, 15)
    (problem,) = config_problems(overridden({"decathlon": {"budget": 15}}), SCHEMA)
    assert problem == "decathlon.budget: 15 is greater than the maximum of 14"
