"""Data against draws from a model, for columns of any kind. Internal: see `plots`."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter

from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.variable import Variable
from svskde.blockkde.model.draws import sample
from svskde.blockkde.model.fitted_table import FittedTable
from svskde.estimators.base import Estimator
from svskde.estimators.describing import level_names
from svskde.estimators.fitted import DensityMethods, fitted_table
from svskde.estimators.short_names import cut, short_names
from svskde.files import colours
from svskde.numerics.types import Array

MOST_DOTS = 3000
# The share of the density that each contour encloses.
LEVELS = (0.95, 0.8, 0.5, 0.2)
_DRAWS, _GRID, _MOST_TICKS = 40_000, 72, 12
_PERIODS = (10_000, 5000, 1000, 500, 100, 50, 25, 10, 5, 4, 2)


def span(column: Array, count: int) -> Array:
    """Points that cover the data, but for stray values that would squash the rest."""
    low, high = np.nanquantile(column, [0.01, 0.99])
    least, most = np.nanmin(column), np.nanmax(column)
    reach = (high - low) or (most - least) or 1.0
    low, high = max(least, low - reach / 2), min(most, high + reach / 2)
    return np.linspace(low - reach / 10, high + reach / 10, count)


def typical_rows(fitted: FittedTable) -> Array:
    """The fitted rows, or draws for a marginal or a conditional, which has none."""
    return fitted.rows if len(fitted.rows) else sample(fitted.table, 1000, np.random.default_rng(0))


def heap_period(values: Array, variable: Variable) -> float:
    """The spacing of the round numbers on which the values heap, or else their step."""
    if not (variable.step and variable.heaps):
        return variable.step
    # A spike at an end, such as at zero, says nothing of heaps.
    units = np.round(values[(values.min() < values) & (values < values.max())] / variable.step)
    for period in _PERIODS:
        counts = np.bincount((units % period).astype(int), minlength=period)
        is_heaped = counts[0] - 2 * np.sqrt(counts[0]) > 1.3 * counts[1:].max()
        if is_heaped and len(np.unique(units[units % period == 0])) > 5:
            return period * variable.step
    return variable.step


def date_ticks(axis: Axis, coding: Coding) -> None:
    """If the column holds dates or times, the ticks show those, and not their numbers."""
    if coding.clock:
        axis.set_major_locator(MaxNLocator(3, integer=True))
        axis.set_major_formatter(lambda value, _: coding.text_of(value)[:19].replace(" ", "\n", 1))


@dataclass(frozen=True, eq=False)
class Scale:
    """One column along an axis. Levels stand at 0, 1, 2 and so on, and `ticks` names them."""

    name: str
    data: Array
    draws: Array
    edges: Array
    ticks: list[str]
    coding: Coding

    def label(self, axis: Axis, width: int, most_ticks: int = _MOST_TICKS) -> None:
        axis.set_label_text("\n".join(textwrap.wrap(self.name, width)), parse_math=False)
        if not self.ticks:
            axis.set_major_locator(MaxNLocator(4))
            date_ticks(axis, self.coding)
            return
        places = range(0, len(self.ticks), -(-len(self.ticks) // most_ticks))
        axis.set_ticks(places, [cut(self.ticks[k], 10) for k in places], parse_math=False)


def scales(model: DensityMethods, columns: Sequence[int]) -> list[Scale]:
    """Discrete values are jittered, or their dots would all coincide."""
    generator, found = np.random.default_rng(0), []
    fitted = fitted_table(model)
    drawn = sample(fitted.table.marginal(columns), _DRAWS, generator)
    for j, own_draws in zip(columns, drawn.T, strict=True):
        variable, both = fitted.variables[j], [fitted.rows[:, j], own_draws]
        ticks = [] if variable.is_measured else level_names(variable, fitted.schema.codings[j])
        if ticks:
            both = [np.where(np.isnan(own), np.nan, variable.states_of(own)) for own in both]
        width = 0.6 if ticks else heap_period(own_draws, variable)
        data, draws = (own + width * generator.uniform(-0.5, 0.5, len(own)) for own in both)
        ends = (-0.6, len(ticks) - 0.4) if ticks else span(data if len(data) else draws, 2)
        edges = np.linspace(ends[0], ends[1], _GRID + 1)
        found.append(
            Scale(
                short_names(fitted.schema.labels)[j],
                data,
                draws,
                edges,
                ticks,
                fitted.schema.codings[j],
            )
        )
    return found


def draw_pair(ax: Axes, across: Scale, up: Scale, levels: Sequence[float] = LEVELS) -> None:
    """The data as dots, under contours of the model's draws."""
    count = max(len(across.data), 1)
    step, size = -(-count // MOST_DOTS), float(np.clip(2500 / count, 1.5, 6))
    ax.scatter(
        across.data[::step],
        up.data[::step],
        s=size,
        color="0.45",
        alpha=0.6,
        linewidths=0,
        rasterized=True,
    )
    counts = np.histogram2d(up.draws, across.draws, [up.edges, across.edges])[0]
    heights = gaussian_filter(counts, 1.2, mode="constant")
    falling = np.sort(heights.ravel())[::-1]
    enclosed = np.searchsorted(np.cumsum(falling), np.array(levels) * falling.sum())
    middles = [(own.edges[1:] + own.edges[:-1]) / 2 for own in (across, up)]
    ax.contour(*middles, heights, np.unique(falling[enclosed]), colors=colours.BLUE, linewidths=0.9)
    ax.set(xlim=across.edges[[0, -1]], ylim=up.edges[[0, -1]])


def _draw_one(ax: Axes, scale: Scale) -> None:
    edges = np.arange(len(scale.ticks) + 1) - 0.5 if scale.ticks else scale.edges[::3]
    data, draws = (
        np.histogram(own, edges)[0] / np.isfinite(own).sum() for own in (scale.data, scale.draws)
    )
    ax.stairs(data, edges, fill=True, color="0.82")
    ax.stairs(draws, edges, color=colours.BLUE, linewidth=1.2)
    ax.set(xlim=scale.edges[[0, -1]], yticks=[])
    ax.spines["left"].set_visible(False)


def draw_corner(figure: Figure, model: Estimator, columns: Sequence[int]) -> None:
    """Each column on the diagonal, and each pair below it."""
    found = scales(model, columns)
    grid = figure.add_gridspec(len(found), len(found))
    for row, up in enumerate(found):
        for place, across in enumerate(found[: row + 1]):
            ax = figure.add_subplot(grid[row, place])
            ax.spines[["top", "right"]].set_visible(False)
            ax.tick_params(labelsize=8, labelleft=not place, labelbottom=up is found[-1])
            across.label(ax.xaxis, 14, 8)
            ax.xaxis.label.set_visible(up is found[-1])
            ax.tick_params("x", labelrotation=90)
            if across is up:
                _draw_one(ax, up)
            else:
                draw_pair(ax, across, up, (0.9, 0.5))
                up.label(ax.yaxis, 14, 8)
                ax.yaxis.label.set_visible(not place)
    figure.align_labels()
