"""The paper's procedure: scale the rows, set the marginal bandwidths, and search for τ by LSCV."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from svskde.numerics.kinship import UNRELATED, Kinship
from svskde.numerics.smooth_test import Link
from svskde.numerics.types import Array, Progress
from svskde.numerics.weights import effective_size, sample_of_rows
from svskde.svs.automatic import choose, clear_links
from svskde.svs.bandwidths import marginal_bandwidths, scott_grid
from svskde.svs.density import SvsDensity, kernel_widths
from svskde.svs.exhaustive import Ranking, rank_all
from svskde.svs.fitness import CachedFitness, Fitness
from svskde.svs.genetic import GeneticSettings, History, evolve
from svskde.svs.lscv import Lscv
from svskde.svs.validation import Validation
from svskde.svs.whitening import fit_map


@dataclass(frozen=True, eq=False)
class Settings:
    """`SVSKDE`'s arguments, once checked. A `grid` of None is Scott's."""

    budget: int | Literal["auto"]
    scaling: str | None = None
    tau: Array | None = None
    bandwidth: float | None = None
    grid: Array | None = None
    marginal_bandwidth: str | Array = "nrd"
    is_exhaustive: bool = False
    runs: int = 1
    genetic: GeneticSettings = field(default_factory=GeneticSettings)
    most_search_rows: int | None = None


@dataclass(frozen=True, eq=False)
class SvsFit:
    """The winner, and the search that found it. `value` is its LSCV, relative as in `Lscv`.

    Only the automatic budget has `links`.
    """

    density: SvsDensity
    tau: Array
    bandwidth: float
    marginal_bandwidths: Array
    value: float
    criterion: Lscv
    grid: Array
    search_rows: int
    history: History
    ranking: Ranking | None
    links: list[Link] | None


def fit_svs(
    rows: Array,
    mass: Array,
    names: Sequence[object],
    settings: Settings,
    generator: np.random.Generator,
    threads: int = 1,
    progress: Progress | None = None,
    kinship: Kinship = UNRELATED,
) -> SvsFit:
    """`mass` holds the rows' weights, which sum to one. The paper's search ignores `kinship`."""
    linear = fit_map(rows, settings.scaling, mass, names)
    unscaled, rows, size = rows, linear.forward(rows), rows.shape[1]

    part, part_mass = sample_of_rows(mass, settings.most_search_rows, generator)
    grid = _grid(settings, effective_size(part_mass), size)
    widths = _marginal_bandwidths(settings, rows[part], part_mass)

    criterion = Lscv(rows[part], widths, part_mass, threads)
    links = None
    if settings.budget == "auto":
        kin = kinship.part(part)
        links = clear_links(unscaled[part], part_mass, kin, settings.scaling, generator)
        choice = choose(links, Validation(rows[part], part_mass, kin.units, threads), widths)
        # With no block, h has no effect.
        grid = np.array([choice.bandwidth]) if choice.tau.any() else grid[:1]
        history, ranking = _fixed(partial(criterion.best, grid=grid), choice.tau), None
        history.bandwidths[:] = choice.bandwidth
    else:
        fitness = partial(criterion.best, grid=grid)
        history, ranking = _search(fitness, size, settings.budget, settings, generator, progress)
    winner = np.argmin(history.values[:, -1]), -1
    tau = history.taus[winner].astype(np.int64)
    bandwidth = float(history.bandwidths[winner]) if tau.any() else np.nan

    if len(part) < len(rows):
        # Ours, not the paper's: bandwidths chosen on a sample shrink at their asymptotic rates.
        share = effective_size(part_mass) / effective_size(mass)
        if settings.bandwidth is None:
            bandwidth *= share ** (1 / (np.count_nonzero(tau) + 4))
        rule = settings.marginal_bandwidth
        by_lscv = isinstance(rule, str) and rule == "lscv"
        widths = widths * share**0.2 if by_lscv else _marginal_bandwidths(settings, rows, mass)

    value = float(history.values[winner])
    density = SvsDensity.of(linear, rows, mass, tau, kernel_widths(tau, bandwidth, widths))
    search = criterion, grid, len(part), history, ranking, links
    return SvsFit(density, tau, float(bandwidth), widths, value, *search)


def _grid(settings: Settings, count: float, size: int) -> Array:
    if settings.bandwidth is not None:
        return np.array([settings.bandwidth])
    return scott_grid(count, size) if settings.grid is None else settings.grid


def _marginal_bandwidths(settings: Settings, rows: Array, mass: Array) -> Array:
    rule = settings.marginal_bandwidth
    return marginal_bandwidths(rows, mass, rule) if isinstance(rule, str) else rule


def _fixed(fitness: Fitness, tau: Array) -> History:
    values, bandwidths = fitness(tau[None])
    return History(tau[None, None], values[None], bandwidths[None])


def _search(
    fitness: Fitness,
    size: int,
    budget: int,
    settings: Settings,
    generator: np.random.Generator,
    progress: Progress | None,
) -> tuple[History, Ranking | None]:
    """Without the genetic algorithm, the history is one run of one generation."""
    if settings.tau is not None:
        return _fixed(fitness, settings.tau), None
    if settings.is_exhaustive:
        found = rank_all(fitness, size, budget, progress)
        best = (array[None, :1] for array in (found.taus, found.values, found.bandwidths))
        return History(*best), found
    streams, cached = generator.spawn(settings.runs), CachedFitness(fitness)
    return evolve(cached, size, budget, settings.genetic, streams, progress), None
