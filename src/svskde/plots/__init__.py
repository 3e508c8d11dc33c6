"""Plots of a fitted estimator. Each draws on `ax`, or on new axes, and returns them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from svskde.blockkde.columns.questions import Side
from svskde.blockkde.columns.variable import INTEGER, Variable
from svskde.blockkde.model.boxes import probability
from svskde.blockkde.model.density import TableDensity
from svskde.estimators.base import Estimator
from svskde.estimators.describing import level_names, most_dependent
from svskde.estimators.fitted import DensityMethods, fitted_table
from svskde.estimators.short_names import cut, short_names
from svskde.estimators.svs import SVSKDE
from svskde.files import colours
from svskde.numerics.types import Array
from svskde.plots.pictures import (
    LEVELS,
    MOST_DOTS,
    date_ticks,
    draw_pair,
    heap_period,
    scales,
    span,
    typical_rows,
)

__all__ = ["plot_history", "plot_joint", "plot_marginal", "plot_tau"]

_MOST_BARS, _MOST_TAUS, _SPIKE_HEIGHT = 20, 40, 4


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _bars(ax: Axes, labels: Sequence[str], values: Any, colour: Any) -> None:
    ax.barh(range(len(labels)), values, color=colour)
    ax.set_yticks(range(len(labels)), [cut(label, 40) for label in labels], parse_math=False)
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def plot_history(model: Estimator, ax: Axes | None = None) -> Axes:
    """The search: LSCV by generation or subset size for SVSKDE, and blocks tried for BlockKDE."""
    names, ax = short_names(fitted_table(model).schema.labels), _axes(ax)
    history = model.history_
    if not isinstance(model, SVSKDE):
        labels = [", ".join(names[int(j)] for j in text.split("+")) for text in history["columns"]]
        _bars(ax, labels, history["gain"], [colours.BLUE if k else "0.75" for k in history["kept"]])
        ax.set_xlabel("Gain in log density per row (grey: not kept)")
        if history.empty:
            ax.text(0.5, 0.5, "No dependence was found", ha="center", transform=ax.transAxes)
        return ax
    if model.best_by_size_ is not None:
        ax.plot("subset_size", "lscv", "o-", data=model.best_by_size_, color=colours.BLUE)
        ax.set_xlabel("Variables in the joint block")
    else:
        for _, run in history.groupby("run"):
            ax.plot("generation", "lscv", "o-", data=run, color=colours.BLUE, markevery=[-1])
        ax.set_xlabel("Generation")
    ax.set_ylabel("Best LSCV (lower is better)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def tau_columns(model: SVSKDE) -> Array:
    """The variables that `plot_tau` shows."""
    is_wide = len(model.tau_) > _MOST_TAUS and model.tau_.any()
    return np.flatnonzero(model.tau_) if is_wide else np.arange(min(len(model.tau_), _MOST_TAUS))


def plot_tau(model: SVSKDE, ax: Axes | None = None) -> Axes:
    """Each variable's sharpness τ. Zero means that it is not in the joint block.

    Of more than 40 variables, it shows only the joint ones.
    """
    if not isinstance(model, SVSKDE):
        raise TypeError(f"Only SVSKDE has a τ, not {type(model).__name__}.")
    names, ax = short_names(fitted_table(model).schema.labels), _axes(ax)
    shown = tau_columns(model)
    _bars(ax, [names[j] for j in shown], model.tau_[shown], colours.variable_colours(len(shown)))
    ax.set_xlabel("Sharpness τ")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _bin_edges(values: Array, variable: Variable, period: float) -> Array:
    grid = span(values, int(np.clip(1.5 * np.sqrt(len(values)), 8, 60)))
    if not variable.step:
        return grid
    # Bins with unequal numbers of possible values, or of round ones, would show a comb.
    width = period * np.ceil((grid[1] - grid[0]) / period)
    first = np.floor(grid[0] / width) * width - variable.step * (
        round(width / variable.step) // 2 + 0.5
    )
    return np.arange(first, grid[-1] + width, width)


def _draw_levels(ax: Axes, names: list[str], chances: Array, shares: Array) -> None:
    shown = np.sort(np.argsort(-chances, kind="stable")[:_MOST_BARS])
    ax.bar(range(len(shown)), shares[shown], color="0.85")
    ax.plot(chances[shown], "o", color=colours.BLUE, markersize=4)
    ticks = [cut(names[k], 12) for k in shown]
    turn = 90 * (sum(map(len, ticks)) > 24)
    ax.set_xticks(range(len(shown)), ticks, parse_math=False, rotation=turn, fontsize=8)
    ax.set_ylabel("Probability" + f" ({_MOST_BARS} of {len(names)})" * (len(shown) < len(names)))


def _draw_density(ax: Axes, margin: TableDensity, data: Array, typical: Array) -> None:
    """The `typical` values, which are the data if there are any, set the range."""
    variable = margin.variables[0]
    is_measured = variable.states_of(typical) == len(variable.levels)
    rest = typical[is_measured] if len(np.unique(typical[is_measured])) > 1 else typical
    edges = _bin_edges(rest, variable, heap_period(typical, variable))
    heights = np.histogram(data, edges)[0] / max(len(data), 1) / np.diff(edges)
    ax.stairs(heights, edges, fill=True, color="0.85")
    is_tied = margin.rules or margin.presences
    if variable.kind != INTEGER and not (variable.heaps or len(variable.levels) or is_tied):
        grid = span(rest, 400)
        ax.plot(grid, np.exp(margin.log_density(grid[:, None])), color=colours.BLUE)
        return
    # The data show a column only in the rows to which it applies.
    below = [probability(margin, {0: Side(high=edge)})[0] for edge in edges]
    curve = np.diff(below) / np.diff(edges) / probability(margin, {0: Side()})[0]
    ax.plot(edges[:-1] + np.diff(edges) / 2, curve, color=colours.BLUE)
    # A spike may leave the picture, so that it does not squash the rest.
    tallest = (np.histogram(rest, edges)[0] / len(typical) / np.diff(edges)).max()
    ax.set_ylim(0, min(1.1 * ax.get_ylim()[1], _SPIKE_HEIGHT * tallest))


def plot_marginal(model: DensityMethods, column: str | int = 0, ax: Axes | None = None) -> Axes:
    """One column's fitted density or probabilities, over the training rows' (unweighted).

    A column with counts, heaps or spikes shows its mean density in each bin.
    """
    fitted = fitted_table(model)
    (j,), ax = fitted.schema.positions([column]), _axes(ax)
    variable, margin = fitted.variables[j], fitted.table.marginal([j])
    data = fitted.rows[~np.isnan(fitted.rows[:, j]), j]
    counts = np.bincount(variable.states_of(data) + 1, minlength=len(variable.levels) + 1)
    shares = counts[1:] / max(len(data), 1)
    chances = np.exp(margin.log_density(variable.levels[:, None]))
    names = level_names(variable, fitted.schema.codings[j])
    ax.set_xlabel(short_names(fitted.schema.labels)[j], parse_math=False)
    if not variable.is_measured:
        _draw_levels(ax, names, chances, shares)
        return ax
    _draw_density(ax, margin, data, data if len(data) else typical_rows(fitted)[:, j])
    spikes = (
        f"{chance:.0%} at {name}" + f" (data: {share:.0%})" * (len(data) > 0)
        for chance, name, share in zip(chances, names, shares, strict=False)
    )
    ax.text(0.98, 0.98, "\n".join(spikes), ha="right", va="top", fontsize=8, transform=ax.transAxes)
    ax.set_ylabel("Density")
    ax.xaxis.set_major_locator(
        MaxNLocator(4, integer=variable.kind == INTEGER, steps=[1, 2, 5, 10])
    )
    date_ticks(ax.xaxis, fitted.schema.codings[j])
    return ax


def plot_joint(
    model: DensityMethods, columns: Sequence[str | int] | None = None, ax: Axes | None = None
) -> Axes:
    """Contours of two columns' density over the training rows, enclosing 20, 50, 80 and 95%.

    By default the columns are the most dependent pair of the largest block. Given more than two
    columns, it takes their most dependent pair. Discrete values are jittered.
    """
    fitted = fitted_table(model)
    names, typical = short_names(fitted.schema.labels), typical_rows(fitted)
    if columns is None:
        blocks = (
            [j for j in own if j not in fitted.derived] for own in getattr(model, "blocks_", [()])
        )
        largest = max(blocks, key=len)
        pair = largest if len(largest) > 1 else list(range(len(names)))
    else:
        pair = fitted.schema.positions(list(columns))
    if len(pair) < 2:
        raise ValueError("A contour plot needs two columns.")
    if len(pair) > 2:
        pair = most_dependent(replace(fitted, rows=typical), pair, 2)
    ax, variables = _axes(ax), fitted.variables
    if set(pair) & fitted.derived or any(
        not variables[j].is_own_latent or variables[j].step or fitted.schema.codings[j].clock
        for j in pair
    ):
        across, up = scales(model, pair)
        draw_pair(ax, across, up)
        across.label(ax.xaxis, 40)
        up.label(ax.yaxis, 40)
        return ax
    marginal = model.marginal([fitted.schema.headers[j] for j in pair])
    x, y = np.meshgrid(*(span(typical[:, j], 110) for j in pair))
    logs = marginal.score_samples(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    drawn = marginal.score_samples(marginal.sample(4000, random_state=0))
    levels = np.quantile(drawn, 1 - np.array(LEVELS))
    dots = fitted.rows[:: -(-len(typical) // MOST_DOTS), pair]
    ax.scatter(dots[:, 0], dots[:, 1], s=6, color="0.55", alpha=0.6, linewidths=0)
    ax.contour(x, y, logs, levels, colors=colours.BLUE, linestyles="solid", linewidths=1.1)
    ax.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    ax.set_xlabel(names[pair[0]], parse_math=False)
    ax.set_ylabel(names[pair[1]], parse_math=False)
    return ax
