"""From `SVSKDE`'s arguments to the settings of a fit. All are checked before any work."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal

import numpy as np

from svskde.blockkde.columns import inputs
from svskde.numerics.types import Array
from svskde.svs.exhaustive import count_candidates
from svskde.svs.fit import Settings
from svskde.svs.genetic import GeneticSettings
from svskde.svs.lscv import DEFAULT_GRID

_LARGEST_BUDGET = 10_000
_GENETIC = tuple(field.name for field in fields(GeneticSettings))
_ONLY_THE_PAPERS = "budget", "tau", "bandwidth", "search", "bandwidth_grid", "n_runs", *_GENETIC


def is_automatic(given: Mapping[str, Any]) -> bool:
    """A call that names anything of the paper's search asks for that search."""
    return isinstance(given["budget"], str) or all(given[key] is None for key in _ONLY_THE_PAPERS)


def may_warp(given: Mapping[str, Any]) -> bool:
    return given["scaling"] == "auto" and is_automatic(given)


def settings_from(given: Mapping[str, Any], size: int) -> Settings:
    budget, most_rows = _budget(given, size), given["max_search_rows"]
    if given["search"] not in (None, "genetic", "exhaustive"):
        raise ValueError(f"search must be 'genetic' or 'exhaustive', not {given['search']!r}.")
    is_exhaustive = given["search"] == "exhaustive"
    if given["tau"] is None and is_exhaustive and budget != "auto":
        count_candidates(size, budget)
    bandwidth, marginal = given["bandwidth"], given["marginal_bandwidth"]
    if bandwidth is not None:
        bandwidth = float(inputs.positive_numbers("bandwidth", bandwidth, ()))
    if not isinstance(marginal, str):
        marginal = inputs.positive_numbers("marginal_bandwidth", marginal, (size,))
    if most_rows is not None:
        inputs.whole_number("max_search_rows", most_rows, 2)
    return Settings(
        scaling="standardize" if given["scaling"] == "auto" else given["scaling"],
        budget=budget,
        tau=None if given["tau"] is None else _fixed_tau(given, size),
        bandwidth=bandwidth,
        grid=_grid(given["bandwidth_grid"]) if bandwidth is None else None,
        marginal_bandwidth=marginal,
        is_exhaustive=is_exhaustive,
        runs=1 if given["n_runs"] is None else inputs.whole_number("n_runs", given["n_runs"], 1),
        genetic=GeneticSettings(**{key: given[key] for key in _GENETIC if given[key] is not None}),
        most_search_rows=most_rows,
    )


def _budget(given: Mapping[str, Any], size: int) -> int | Literal["auto"]:
    budget = given["budget"]
    if isinstance(budget, str) and budget != "auto":
        raise ValueError(f"budget must be an integer from 1 or 'auto', not {budget!r}.")
    if is_automatic(given):
        if given["tau"] is not None or given["bandwidth"] is not None:
            raise ValueError("budget='auto' chooses tau and bandwidth, so leave those unset.")
        return "auto"
    whole = size if budget is None else inputs.whole_number("budget", budget, 1)
    if whole > _LARGEST_BUDGET:
        raise ValueError(f"budget must be at most {_LARGEST_BUDGET:,}, not {whole}.")
    return whole


def _fixed_tau(given: Mapping[str, Any], size: int) -> Array:
    tau, budget = np.asarray(given["tau"]), given["budget"]
    shaped = tau.shape == (size,) and tau.dtype.kind in "iuf"
    if not (shaped and ((tau >= 0) & (tau <= _LARGEST_BUDGET) & (tau == tau.round())).all()):
        raise ValueError(
            f"tau must be {size} integers from 0 to {_LARGEST_BUDGET:,}, one for each "
            f"column, not {given['tau']!r}."
        )
    if budget is not None and tau.sum() != budget:
        raise ValueError(f"tau sums to {tau.sum()}, but budget is {budget}.")
    return tau.astype(np.int64)


def _grid(grid: Any) -> Array | None:
    if grid is None:
        return DEFAULT_GRID
    if isinstance(grid, str):
        if grid != "scott":
            raise ValueError(f"bandwidth_grid must be 'scott' or numbers, not {grid!r}.")
        return None
    return np.unique(inputs.positive_numbers("bandwidth_grid", grid))
