"""The baseline that SVS is meant to beat: one KDE over all variables."""

import numpy as np

from svskde.numerics.types import Array
from svskde.svs.lscv import Lscv

# Steps of 1.5%, so that the grid costs the baseline nothing.
_GRID = np.geomspace(0.05, 2.0, 250)


def full_kde_bandwidth(rows: Array, cap: float = _GRID[-1]) -> float:
    """The scalar bandwidth, up to `cap`, with the least LSCV. This is SVS with every τ_j = 1."""
    everything, grid = np.ones(rows.shape[1]), np.append(_GRID[cap > _GRID], cap)
    return float(Lscv(rows, everything).best(everything[None], grid)[1][0])
