"""Running the public SVSKDE with the workflow's settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from svskde.core.types import Array
from svskde.estimators.svs import SVSKDE

Settings = Mapping[str, Any]


def fit_svs(rows: Array, settings: Settings, seed: int, **changes: Any) -> SVSKDE:
    """Fit rows as they are, searching on all of them. `settings` is the config's `svs` section."""
    grid = settings["bandwidth_grid"]
    options: dict[str, Any] = {
        **settings,
        "bandwidth_grid": np.geomspace(grid["low"], grid["high"], grid["count"]),
        "scaling": None,
        "max_search_rows": None,
        "random_state": seed,
    }
    return SVSKDE(**options | changes).fit(rows)
