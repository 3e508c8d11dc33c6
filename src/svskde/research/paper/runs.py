"""SVS on rows as they are, with the workflow's settings.

These call what `SVSKDE` calls. They go round that class because it imports the extension.
"""

import numpy as np

from svskde.numerics.threads import serial_blas, thread_count
from svskde.numerics.types import Array
from svskde.research.paper.bandwidths import grid_for
from svskde.research.paper.sections import Section, genetic_settings
from svskde.svs.density import SvsDensity
from svskde.svs.fit import Settings, SvsFit, fit_svs


def fit_with(rows: Array, settings: Settings, seed: int) -> SvsFit:
    mass, names = np.full(len(rows), 1 / len(rows)), range(rows.shape[1])
    generator, threads = np.random.default_rng(seed), thread_count(None)
    with serial_blas():
        return fit_svs(np.ascontiguousarray(rows), mass, names, settings, generator, threads)


def genetic_runs(rows: Array, svs: Section, budget: int, seed: int) -> SvsFit:
    """The runs behind the paper's Tables 3 to 5. `svs` is the config's section of that name."""
    rule = svs["marginal_bandwidth"]
    if not isinstance(rule, str) and len(rule) != rows.shape[1]:
        raise ValueError(
            f"svs.marginal_bandwidth has {len(rule)} values, for {rows.shape[1]} variables."
        )
    settings = Settings(
        budget=budget,
        grid=np.unique(grid_for(rows, svs["bandwidth_grid"])),
        marginal_bandwidth=rule if isinstance(rule, str) else np.array(rule, dtype=float),
        runs=svs["n_runs"],
        genetic=genetic_settings(svs),
    )
    return fit_with(rows, settings, seed)


def density_with(rows: Array, tau: Array, grid: Array, marginal_bandwidths: Array) -> SvsDensity:
    """The estimate with this τ, and with the h of the grid that LSCV prefers."""
    settings = Settings(int(tau.sum()), tau=tau, grid=grid, marginal_bandwidth=marginal_bandwidths)
    return fit_with(rows, settings, 0).density
