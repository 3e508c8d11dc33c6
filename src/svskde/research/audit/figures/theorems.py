"""The figure of Theorems 1 to 4."""

from fractions import Fraction
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from svskde.files import colours
from svskde.research.paper.style import log_axis, panels, shared_legend

_CASE_COLOURS = (colours.BLUE, colours.RED, colours.GREEN)


def _by_point(axes: Any, rows: pd.DataFrame) -> None:
    """A line for each point, coloured by case. Simulation is shown at each case's first point."""
    for (case, part), colour in zip(rows.groupby("case", sort=False), _CASE_COLOURS, strict=True):
        for _, line in part[part["series"] != "simulated"].groupby("point"):
            axes.plot(line["x"], line["y"], color=colour, linewidth=0.8, label=case)
        dots = part[(part["series"] == "simulated") & (part["point"] == 1)]
        if len(dots):
            axes.errorbar(
                dots["x"], dots["y"], 2 * dots["se"], fmt="o", color=colour, linewidth=0.8
            )


def _guide(axes: Any, x: pd.Series, y: pd.Series, at: int, slope: str, dash: str = ":") -> None:
    line = y.iloc[at] * (x / x.iloc[at]) ** -float(Fraction(slope))
    axes.plot(x, line, dash, color="black", linewidth=0.9, label=f"Slope −{slope}")


def theorems(table: pd.DataFrame) -> Figure:
    figure, grid = panels(2, 3, 1.95)
    bias, variance, spread, exact, approximate, normal = grid.flat
    parts = dict(list(table.groupby("panel")))
    for axes, panel, title, label in (
        (bias, "bias", "Theorem 1: bias", "Bias / formula"),
        (variance, "variance", "Theorem 2: variance", "Variance / formula"),
        (spread, "spread", "Theorem 4: S.D.", "S.D. / formula"),
    ):
        axes.axhline(1, color="0.8", linewidth=0.8)
        _by_point(axes, parts[panel])
        axes.set(title=title, ylabel=label)
    bias.set_ylim(0, 2)

    j1 = parts["j1"]
    exact.plot(j1["x"], j1["y"], color=colours.PURPLE, label="Exact")
    _guide(exact, j1["x"], j1["y"], -1, "2/3")
    exact.set(title="Theorem 3 on J1", ylabel="MISE")
    ar1 = parts["ar1"].pivot(index="x", columns="series", values="y").reset_index()
    excess = ar1["oracle"] - ar1["floor"]
    approximate.plot(ar1["x"], excess, color=colours.PURPLE, label="Exact")
    _guide(approximate, ar1["x"], excess, 0, "4/7")
    _guide(approximate, ar1["x"], excess, -1, "2/5", "--")
    approximate.set(title="On AR1, where A5 fails", ylabel="MISE less its floor")
    for axes in (exact, approximate):
        log_axis(axes.yaxis)
        axes.legend()
    for axes in (bias, variance, exact, approximate, spread):
        axes.set(xlabel="Sample size N")
        log_axis(axes.xaxis)

    normal.axline((0, 0), slope=1, color="0.7", linewidth=0.8)
    _by_point(normal, parts["normal"])
    title = f"Theorem 4, {parts['normal']['series'].iloc[0]}"
    normal.set(title=title, xlabel="Normal quantile", ylabel="Standardised estimate")
    shared_legend(figure, [spread], 3)
    return figure
