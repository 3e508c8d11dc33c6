"""What the config's `svs.bandwidth_grid` and `svs.marginal_bandwidth` stand for, on given rows."""

from collections.abc import Mapping, Sequence

import numpy as np

from svskde.numerics.types import Array
from svskde.svs.bandwidths import marginal_bandwidths, scott_grid
from svskde.svs.lscv import DEFAULT_GRID

GRIDS = ("scott", "scott_scaled", "wide")
# A name, or `low`, `high` and `count`.
Grid = str | Mapping[str, float]


def grid_for(rows: Array, grid: Grid) -> Array:
    if grid == "wide":
        return DEFAULT_GRID
    if isinstance(grid, str):
        scale = rows.std(axis=0, ddof=1).mean() if grid == "scott_scaled" else 1.0
        return scale * scott_grid(*rows.shape)
    return np.geomspace(grid["low"], grid["high"], int(grid["count"]))


def marginal_widths(rows: Array, rule: str | Sequence[float]) -> Array:
    if isinstance(rule, str):
        return marginal_bandwidths(rows, np.full(len(rows), 1 / len(rows)), rule)
    return np.array(rule, dtype=float)
