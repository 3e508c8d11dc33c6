"""The figures of the comparison of estimators."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from svskde.files import colours
from svskde.research.paper.style import panels, shared_legend


def _gaps(table: pd.DataFrame, label: str) -> Figure:
    """One small panel for each method, with a row for each data set."""
    methods = table[table["method"] != "BlockKDE"].groupby("method", sort=False)
    names = list(table["dataset"].unique())
    limits = min(-20, 1.6 * table["finite_gap"].min()), max(2, 1.6 * table["finite_gap"].max())
    columns = 3 if len(methods) % 3 == 0 else 4
    figure, grid = panels(-(-len(methods) // columns), columns, 0.75 + 0.135 * len(names))
    for (method, line), axes in zip(methods, grid.flat, strict=False):
        places = np.array([names.index(name) for name in line["dataset"]])
        gaps, lost = line["finite_gap"].to_numpy(), line["non_finite"].to_numpy() > 0
        axes.axvline(0, color="0.6", linewidth=0.8)
        axes.hlines(places, gaps - 2 * line["se"], gaps + 2 * line["se"], colours.BLUE, linewidth=1)
        axes.plot(gaps[~lost], places[~lost], "o", color=colours.BLUE, label="Mean ± 2 S.E.")
        if lost.any():
            cross = {"color": colours.RED, "label": "Some scores were not finite; mean of the rest"}
            axes.plot(gaps[lost], places[lost], "X", **cross)
        axes.set_xscale("symlog", linthresh=0.1)
        axes.set_xticks(
            [-1000, -10, -0.1, 0, 1] if limits[0] < -1000 else [-10, -1, -0.1, 0, 0.1, 1]
        )
        axes.xaxis.set_major_formatter(lambda x, _: f"{x:g}".replace("-", "−"))
        first = axes.get_subplotspec().is_first_col()
        axes.set_yticks(range(len(names)), names if first else [""] * len(names), fontsize=7.5)
        axes.set(title=method, xlim=limits, ylim=(len(names) - 0.4, -0.6))
        axes.tick_params(axis="x", labelsize=7)
        axes.grid(axis="y", color="0.93")
    for axes in grid[-1]:
        axes.set_xlabel(label)
    shared_legend(figure, grid.flat, 2)
    return figure


FIGURES = {
    "comparison": partial(_gaps, label="Log density, less BlockKDE's"),
    "ablation": partial(_gaps, label="Change in log density"),
}
