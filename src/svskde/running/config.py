"""Checking the workflow's configuration before any job runs."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import jsonschema
import yaml


def _fill_defaults(section: Any, schema: Mapping[str, Any]) -> None:
    if isinstance(section, dict):
        for key, own in schema.get("properties", {}).items():
            if "default" in own:
                section.setdefault(key, deepcopy(own["default"]))
            _fill_defaults(section.get(key), own)


def _schema_problems(config: Any, schema: Mapping[str, Any]) -> Iterator[str]:
    # JSON Schema takes 250.0 for an integer, which would end up in file names and array sizes.
    base = jsonschema.Draft202012Validator
    checker = base.TYPE_CHECKER.redefine("integer", lambda _, value: type(value) is int)
    validator = jsonschema.validators.extend(base, type_checker=checker)
    errors = validator(schema).iter_errors
    for error in list(errors(config)):
        # Snakemake reads the nested values of --config as text.
        if error.validator == "type" and isinstance(error.instance, str) and error.path:
            *parents, key = error.path
            with suppress(ValueError):
                reduce(getitem, parents, config)[key] = json.loads(error.instance.lower())
    for error in errors(config):
        yield f"{'.'.join(map(str, error.path)) or 'top level'}: {error.message}"


def _joint_problems(config: Mapping[str, Any]) -> Iterator[str]:
    """What a schema cannot say, because it involves two keys."""
    svs = config["svs"]
    for section in ("svs", "decathlon"):
        if config[section]["crossover_rate"] + svs["mutation_rate"] > 1 + 1e-12:
            yield f"{section}.crossover_rate and svs.mutation_rate sum to more than 1"
    grid = svs["bandwidth_grid"]
    if not isinstance(grid, str) and grid["low"] > grid["high"]:
        yield "svs.bandwidth_grid: low is above high"
    if config["comparison"]["ablation_folds"] > config["comparison"]["folds"]:
        yield "comparison.ablation_folds is more than comparison.folds"
    given = svs["marginal_bandwidth"]
    for name, design in config["designs"].items():
        size = design["dimension"]
        if isinstance(given, list) and len(given) != size:
            yield f"svs.marginal_bandwidth has {len(given)} values, but {name} has {size} variables"
        # Four fifths of the rows must be enough to whiten, in each of PPDE's folds.
        if math.floor(0.8 * min(config["simulation"]["sizes"])) <= size:
            yield f"simulation.sizes: too few rows for designs.{name}.dimension"


def config_problems(config: Mapping[str, Any], schema: Path) -> list[str]:
    """Each problem, naming its key. Defaults are filled in, and text made numbers, in place."""
    rules = yaml.safe_load(schema.read_text("utf-8"))
    _fill_defaults(config, rules)
    return list(_schema_problems(config, rules)) or list(_joint_problems(config))
