"""Plots of a fitted estimator. Each draws on `ax`, or on new axes, and returns them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from svskde.columns.questions import Side
from svskde.estimators.base import Estimator
from svskde.estimators.describing import level_names, most_dependent
from svskde.estimators.fitted import fitted_table
from svskde.estimators.short_names import cut, short_names
from svskde.estimators.svs import SVSKDE
from svskde.io import colours
from svskde.model.boxes import probability
from svskde.model.density import TableDensity
from svskde.pictures import LEVELS, MOST_DOTS, date_ticks, draw_pair, scales, span

__all__ = ["plot_history", "plot_joint", "plot_marginal", "plot_tau"]

_MOST_BARS = 20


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


def plot_tau(model: SVSKDE, ax: Axes | None = None) -> Axes:
    """Each variable's sharpness τ. Zero means that it is not in the joint block."""
    if not isinstance(model, SVSKDE):
        raise TypeError(f"Only SVSKDE has a τ, not {type(model).__name__}.")
    names, ax = short_names(fitted_table(model).schema.labels), _axes(ax)
    _bars(ax, names, model.tau_, colours.variable_colours(len(names)))
    ax.set_xlabel("Sharpness τ")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _bin_chances(margin: TableDensity, edges: Any) -> Any:
    """The probability of the measured values between each two edges."""
    levels = margin.variables[0].levels
    spikes = np.array([probability(margin, {0: Side(level, level)}) for level in levels])
    below = [
        probability(margin, {0: Side(high=edge)}) - spikes @ (levels <= edge) for edge in edges
    ]
    return np.diff(below)


def plot_marginal(model: Estimator, column: str | int = 0, ax: Axes | None = None) -> Axes:
    """One column's fitted density or probabilities, over the training rows' (unweighted)."""
    fitted = fitted_table(model)
    (j,), ax = fitted.schema.positions([column]), _axes(ax)
    values, variable, margin = fitted.rows[:, j], fitted.variables[j], fitted.table.marginal([j])
    values = values[~np.isnan(values)]
    shares = np.array(
        [np.mean(variable.states_of(values) == k) for k in range(len(variable.levels))]
    )
    chances = np.exp(margin.log_density(variable.levels[:, None]))
    names = level_names(variable, fitted.schema.codings[j])
    ax.set_xlabel(short_names(fitted.schema.labels)[j], parse_math=False)
    if not variable.is_measured:
        shown = np.sort(np.argsort(-shares, kind="stable")[:_MOST_BARS])
        ax.bar(range(len(shown)), shares[shown], color="0.85")
        ax.plot(chances[shown], "o", color=colours.BLUE, markersize=4)
        ticks = [cut(names[k], 12) for k in shown]
        turn = 90 * (sum(map(len, ticks)) > 24)
        ax.set_xticks(range(len(shown)), ticks, parse_math=False, rotation=turn, fontsize=8)
        ax.set_ylabel(
            "Probability" + f" ({_MOST_BARS} of {len(names)})" * (len(shown) < len(names))
        )
        return ax
    rest = values[~np.isin(values, variable.levels)]
    grid = span(rest, 400)
    edges = np.linspace(grid[0], grid[-1], int(np.clip(1.5 * np.sqrt(len(rest)), 8, 60)))
    if variable.step:
        # Bins of unequal numbers of possible values would show a comb that is not there.
        width = variable.step * np.ceil((edges[1] - edges[0]) / variable.step)
        edges = np.arange(
            variable.on_grid(grid[:1])[0] - variable.step / 2, grid[-1] + width, width
        )
    heights = np.histogram(rest, edges)[0] / len(values) / np.diff(edges)
    ax.stairs(heights, edges, fill=True, color="0.85")
    if variable.kind == "integer" or variable.heaps:
        grid = edges[:-1] + np.diff(edges) / 2
        ax.plot(grid, _bin_chances(margin, edges) / np.diff(edges), color=colours.BLUE)
    else:
        ax.plot(grid, np.exp(margin.log_density(grid[:, None])), color=colours.BLUE)
    spikes = (
        f"{c:.0%} at {n} (data: {s:.0%})" for c, n, s in zip(chances, names, shares, strict=True)
    )
    ax.text(0.98, 0.98, "\n".join(spikes), ha="right", va="top", fontsize=8, transform=ax.transAxes)
    ax.set_ylabel("Density")
    date_ticks(ax.xaxis, fitted.schema.codings[j])
    return ax


def plot_joint(
    model: Estimator, columns: Sequence[str | int] | None = None, ax: Axes | None = None
) -> Axes:
    """Contours of two columns' density over the training rows, enclosing 20, 50, 80 and 95%.

    By default the columns are the most dependent pair of the largest block. Given more than two
    columns, it takes their most dependent pair. Discrete values are jittered.
    """
    fitted = fitted_table(model)
    names = short_names(fitted.schema.labels)
    if columns is None:
        largest = max(model.blocks_, key=len)
        columns = largest if len(largest) > 1 else range(len(names))
    pair = fitted.schema.positions(list(columns))
    if len(pair) < 2:
        raise ValueError("A contour plot needs two columns.")
    if len(pair) > 2:
        pair = most_dependent(fitted, pair, 2)
    ax, rows, variables = _axes(ax), fitted.rows[:, pair], fitted.variables
    if any(
        not variables[j].is_own_latent or variables[j].step or fitted.schema.codings[j].clock
        for j in pair
    ):
        across, up = scales(model, pair)
        draw_pair(ax, across, up)
        across.label(ax.xaxis, 40)
        up.label(ax.yaxis, 40)
        return ax
    marginal = model.marginal(pair)
    x, y = np.meshgrid(span(rows[:, 0], 110), span(rows[:, 1], 110))
    logs = marginal.score_samples(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    drawn = marginal.score_samples(marginal.sample(4000, random_state=0))
    levels = np.quantile(drawn, 1 - np.array(LEVELS))
    dots = rows[:: -(-len(rows) // MOST_DOTS)]
    ax.scatter(dots[:, 0], dots[:, 1], s=6, color="0.55", alpha=0.6, linewidths=0)
    ax.contour(x, y, logs, levels, colors=colours.BLUE, linestyles="solid", linewidths=1.1)
    ax.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    ax.set_xlabel(names[pair[0]], parse_math=False)
    ax.set_ylabel(names[pair[1]], parse_math=False)
    return ax
