"""The figures that explain: where the gain comes from, what a test could see, and Table 5."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from svskde.files import colours
from svskde.research.audit.formats import braces
from svskde.research.paper.style import panels, shared_legend
from svskde.research.paper.style import power as power_of_ten
from svskde.research.paper.tidy import EXPONENTS

# Each estimator's name and colour, and the step that leads to it from the one above.
_BARS = {
    "ise_full": ("All joint (full KDE)", "0.65", None),
    "ise_marginals": ("All independent", "0.65", "independence"),
    "ise_oracle": ("SVS, told the best block", colours.CYAN, "block"),
    "ise": ("SVS, searched", colours.BLUE, "search"),
}
_STEPS = {"independence": "independence", "block": "the block", "search": "the search"}
_DESIGNS = {"J1": "One dependent pair (J1)", "AR1": "All correlated (AR1)"}
_FORMS = {"curve": "A curve in its mean", "spread": "Its spread", "wave": "A wave in its mean"}
_SEARCHES = {
    "paper": ("The paper", "black"),
    "uniform": ("Our search", colours.BLUE),
    "elite": ("Ours, with the printed mutation", colours.ORANGE),
}


def _errors(rows: Any) -> Any:
    return np.array([rows["value"] - rows["low"], rows["high"] - rows["value"]]).reshape(2, -1)


def _gain_panel(axes: Any, rows: pd.DataFrame) -> None:
    shares = rows.set_index("quantity")[["value", "low", "high"]]
    shares = shares / shares.loc["ise_full", "value"]
    for place, (quantity, (_, colour, step)) in enumerate(_BARS.items()):
        bar = shares.loc[quantity]
        axes.barh(place, bar["value"], 0.68, color=colour, xerr=_errors(bar))
        if step:
            change = f"{-100 * shares.loc[step, 'value']:+.0f}".replace("-", "−")
            words = f"{change} from {_STEPS[step]}"
            axes.text(bar["high"] + 0.03, place, words, va="center", fontsize=8)
    axes.set_yticks(range(len(_BARS)), [name for name, *_ in _BARS.values()])
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "25", "50", "75", "100"])
    axes.set(xlim=(0, 1.55), ylim=(len(_BARS) - 0.4, -0.6), xlabel="Squared error (full KDE = 100)")
    axes.spines["bottom"].set_bounds(0, 1)


def gain(table: pd.DataFrame) -> Figure:
    """A column for each design and a row for each N, at the smallest b."""
    table = table[(table["b"] == table["b"].min()) & (table["grid"] == table["grid"].iloc[0])]
    figure, grid = panels(table["N"].nunique(), table["design"].nunique(), 1.2)
    for (_, design), column in zip(table.groupby("design", sort=False), grid.T, strict=True):
        for (n, rows), axes in zip(design.groupby("N"), column, strict=True):
            _gain_panel(axes, rows)
            axes.set_title(f"{_DESIGNS[rows['design'].iloc[0]]}, {n} rows")
            axes.label_outer()
    return figure


def power(table: pd.DataFrame) -> Figure:
    figure, grid = panels(1, len(_FORMS), 1.45)
    for (form, title), axes in zip(_FORMS.items(), grid.flat, strict=True):
        line = table[table["form"] == form]
        style = {"color": colours.BLUE, "elinewidth": 0.7}
        axes.errorbar(line["strength"], line["value"], _errors(line), fmt="o-", **style)
        axes.set(title=title, xlabel="Strength (%)", ylabel="Singled out", ylim=(-0.03, 1.03))
        axes.set_xticks(table["strength"].unique())
        axes.label_outer()
        axes.xaxis.set_major_formatter(PercentFormatter(1, 0, symbol=""))
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    return figure


def _course(axes: Any, rows: pd.DataFrame) -> None:
    lines = rows.set_index("generation")[["value", "low", "high"]] / 10.0 ** EXPONENTS[5]
    for series, line in lines.groupby(rows["series"].to_numpy()):
        if series == "paper":
            axes.plot(line["value"], "ko", label=_SEARCHES[series][0], zorder=4)
        elif series == "decoded":
            # Where the runs are ambiguous, their range would say little.
            exact = line[line["low"] == line["high"]]
            ring = {"markersize": 9, "fillstyle": "none", "color": colours.RED, "zorder": 5}
            axes.plot(exact["low"], "o", label="The paper's runs, scored by us", **ring)
        else:
            label, colour = _SEARCHES[series]
            axes.plot(line["value"], color=colour, label=label)
            axes.fill_between(line.index, line["low"], line["high"], color=colour, alpha=0.18, lw=0)
    axes.set(title="The course of the search", xlabel="Generation")
    axes.set_ylabel(f"Mean LSCV (× {power_of_ten(EXPONENTS[5])});\nlower is better")


def _endings(axes: Any, rows: pd.DataFrame) -> None:
    names = rows["tau"] + "\n" + rows["subset"].map(braces)
    for k, (series, bars) in enumerate(rows.groupby("series", sort=False)):
        places = np.arange(len(bars)) + 0.27 * (k - 1)
        lines = {"xerr": _errors(bars), "error_kw": {"linewidth": 0.7, "ecolor": "0.5"}}
        axes.barh(places, bars["value"], 0.25, color=_SEARCHES[series][1], **lines)
    axes.set_yticks(range(names.nunique()), names.unique())
    axes.set(title="Where the runs end", xlabel="Share of runs", ylabel="τ, and its variables")
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.invert_yaxis()


def trajectory(table: pd.DataFrame) -> Figure:
    figure, ((course, endings),) = panels(1, 2, 2.2)
    _course(course, table[table["panel"] == "lscv"])
    _endings(endings, table[table["panel"] == "endings"])
    shared_legend(figure, [course], 4)
    return figure
