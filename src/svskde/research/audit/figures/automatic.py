"""The automatic budget beside the GA and the oracle, as the variables grow in number."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from svskde.files import colours
from svskde.research.paper.style import WIDTH, log_axis, panels, shared_legend

_DESIGNS = {"J1": "A pair (J1)", "parity": "Parity", "chequer": "Chequer", "AR1": "A chain (AR1)"}
_METHODS = {
    "oracle": ("Oracle", colours.GREY, ":"),
    "automatic": ("Automatic budget", colours.BLUE, "o-"),
    "GA": ("The GA, as we built it", colours.RED, "s-"),
}
_GAINS = (-3, -1, -0.2, 0, 0.2, 1)


def _lines(axes: Any, rows: pd.DataFrame, quantity: str) -> None:
    for k, (method, (label, colour, marks)) in enumerate(_METHODS.items()):
        line = rows[(rows["method"] == method) & (rows["quantity"] == quantity)]
        errors = line["value"] - line["low"], line["high"] - line["value"]
        # Shifted a little, so that equal values do not hide each other.
        places, bars = line["d"] * 1.08 ** (0, -1, 1)[k], errors if k else None
        style = {"color": colour, "label": label, "elinewidth": 0.7, "markersize": 3}
        axes.errorbar(places, line["value"], bars, fmt=marks, **style)
    log_axis(axes.xaxis, rows["d"].unique())


def automatic(table: pd.DataFrame) -> Figure:
    """A column for each design. AR1 has no one right block, so it shows the block's size."""
    figure, grid = panels(2, len(_DESIGNS), 1.45)
    figure.set_figwidth(WIDTH)
    gains = table[(table["quantity"] == "log_gain") & table["design"].isin(_DESIGNS)]
    for (name, title), (top, bottom) in zip(_DESIGNS.items(), grid.T, strict=True):
        rows = table[table["design"] == name]
        if name == "AR1":
            _lines(top, rows, "block_size")
            top.set(ylabel="Joint variables", ylim=(0, None))
        else:
            _lines(top, rows, "found")
            top.set_ylim(-0.04, 1.04)
            top.yaxis.set_major_formatter(PercentFormatter(1, 0))
        top.set_title(title)
        bottom.axhline(0, color="0.8", linewidth=0.8)
        _lines(bottom, rows, "log_gain")
        bottom.set_xlabel("Variables d")
        # Linear near zero, where the gains lie, and logarithmic for the GA's losses.
        bottom.set_yscale("asinh", linear_width=0.15)
        bottom.set_yticks(_GAINS, [f"{gain:g}".replace("-", "−") for gain in _GAINS])
        bottom.set_yticks([], minor=True)
        bottom.set_ylim(min(gains["low"].min(), -1) * 1.3, max(gains["high"].max(), 1))
    grid[0, 0].set_ylabel("Exactly the block")
    grid[1, 0].set_ylabel("Gain in log density")
    shared_legend(figure, [grid[0, 0]], 3)
    return figure
