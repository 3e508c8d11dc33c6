"""Plots of a fitted estimator. Each draws on `ax`, or on new axes, and returns them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from svskde.core.types import Array
from svskde.estimators import inside
from svskde.estimators.base import Estimator
from svskde.estimators.svs import SVSKDE
from svskde.io import colours

__all__ = ["plot_history", "plot_joint", "plot_marginal", "plot_tau"]

_MOST_DOTS = 3000
# The share of the density that each contour encloses.
_LEVELS = (0.95, 0.8, 0.5, 0.2)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _short(text: str, most: int = 40) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _span(column: Array, count: int) -> Array:
    """Points that cover the data, but for stray values that would squash the rest."""
    low, high = np.quantile(column, [0.01, 0.99])
    reach = (high - low) or np.ptp(column)
    low, high = max(column.min(), low - reach / 2), min(column.max(), high + reach / 2)
    return np.linspace(low - reach / 10, high + reach / 10, count)


def _bars(ax: Axes, labels: Sequence[str], values: Any, colour: Any) -> None:
    ax.barh(range(len(labels)), values, color=colour)
    ax.set_yticks(range(len(labels)), [_short(label) for label in labels], parse_math=False)
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def plot_history(model: Estimator, ax: Axes | None = None) -> Axes:
    """The search: LSCV by generation or subset size for SVSKDE, and blocks tried for BlockKDE."""
    names, ax = inside.labels(model), _axes(ax)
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
    names, ax = inside.labels(model), _axes(ax)
    _bars(ax, names, model.tau_, colours.variable_colours(len(names)))
    ax.set_xlabel("Sharpness τ")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def plot_marginal(model: Estimator, column: str | int = 0, ax: Axes | None = None) -> Axes:
    """One column's fitted density, over a histogram of the training rows (unweighted)."""
    (j,), ax = inside.positions(model, [column]), _axes(ax)
    values = inside.training_rows(model)[:, j]
    grid = _span(values, 400)
    edges = np.linspace(grid[0], grid[-1], int(np.clip(1.5 * np.sqrt(len(values)), 8, 60)))
    heights = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
    ax.stairs(heights, edges, fill=True, color="0.85")
    ax.plot(grid, np.exp(model.marginal([j]).score_samples(grid[:, None])), color=colours.BLUE)
    ax.set_xlabel(_short(inside.labels(model)[j]), parse_math=False)
    ax.set_ylabel("Density")
    return ax


def _closest_pair(rows: Array, block: Sequence[int]) -> list[int]:
    ranks = rows[:, list(block)].argsort(axis=0).argsort(axis=0)
    strengths = np.abs(np.corrcoef(ranks.T)) - 2 * np.tri(len(block))
    return [block[int(k)] for k in np.unravel_index(strengths.argmax(), strengths.shape)]


def plot_joint(
    model: Estimator, columns: Sequence[str | int] | None = None, ax: Axes | None = None
) -> Axes:
    """Contours of two columns' density over the training rows, enclosing 20, 50, 80 and 95%.

    By default the columns are the most correlated pair of the largest block. Given more than two
    columns, it takes their most correlated pair.
    """
    names = inside.labels(model)
    if columns is None:
        largest = max(model.blocks_, key=len)
        columns = largest if len(largest) > 1 else range(len(names))
    pair = inside.positions(model, list(columns))
    if len(pair) < 2:
        raise ValueError("A contour plot needs two columns.")
    if len(pair) > 2:
        pair = _closest_pair(inside.training_rows(model), pair)
    ax, rows, marginal = _axes(ax), inside.training_rows(model)[:, pair], model.marginal(pair)
    x, y = np.meshgrid(_span(rows[:, 0], 110), _span(rows[:, 1], 110))
    logs = marginal.score_samples(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    drawn = marginal.score_samples(marginal.sample(4000, random_state=0))
    levels = np.quantile(drawn, 1 - np.array(_LEVELS))
    dots = rows[:: -(-len(rows) // _MOST_DOTS)]
    ax.scatter(dots[:, 0], dots[:, 1], s=6, color="0.55", alpha=0.6, linewidths=0)
    ax.contour(x, y, logs, levels, colors=colours.BLUE, linestyles="solid", linewidths=1.1)
    ax.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    ax.set_xlabel(_short(names[pair[0]]), parse_math=False)
    ax.set_ylabel(_short(names[pair[1]]), parse_math=False)
    return ax
