"""Running the public SVSKDE with the workflow's settings."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from svskde.numerics.types import Array
from svskde.replication.bandwidths import grid_for
from svskde.svs.genetic import GeneticSettings

if TYPE_CHECKING:
    from svskde.estimators.svs import SVSKDE

Settings = Mapping[str, Any]


def genetic_settings(svs: Settings) -> GeneticSettings:
    return GeneticSettings(**{field.name: svs[field.name] for field in fields(GeneticSettings)})


def fit_svs(rows: Array, settings: Settings, seed: int, **changes: Any) -> "SVSKDE":
    """Fit rows as they are, searching on all of them. `settings` is the config's `svs` section."""
    # Most jobs need only the settings, and scikit-learn takes a second to import.
    from svskde.estimators.svs import SVSKDE

    options: dict[str, Any] = {
        **settings,
        "bandwidth_grid": grid_for(rows, settings["bandwidth_grid"]),
        "scaling": None,
        "max_search_rows": None,
        "random_state": seed,
    }
    return SVSKDE(**options | changes).fit(rows)
