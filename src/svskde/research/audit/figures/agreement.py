"""The paper's main printed values against ours, in one small figure."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from svskde.files import colours
from svskde.research.audit.figures.against_paper import unit_of
from svskde.research.paper.style import BELOW, WIDTH, log_axis

_PANELS = {
    (1, 2): ("Tables 1, 2", "Oracle's error"),
    (3,): ("Table 3", "Error"),
    (4,): ("Table 4", "Error"),
    (5,): ("Table 5", "Criterion"),
}
_RING: dict[str, Any] = {"color": colours.RED, "marker": "o", "markersize": 7.5,
                         "fillstyle": "none", "linestyle": ""}  # fmt: skip
_BAR: dict[str, Any] = {"color": colours.BLUE, "marker": "|", "markersize": 9, "alpha": 0.45,
                        "linestyle": ""}  # fmt: skip
_KINDS: dict[bool, dict[str, Any]] = {
    False: {"label": "SVS", "color": colours.BLUE, "marker": "o"},
    True: {"label": "Its rivals", "color": colours.GREY, "marker": "s"},
}


def _panel(axes: Any, rows: pd.DataFrame) -> None:
    for is_rival, own in rows.groupby(rows["quantity"].str.contains("full|ppde")):
        look = _KINDS[is_rival]
        axes.vlines(own["paper"], own["low"], own["high"], look["color"], linewidth=1, alpha=0.45)
        axes.plot(own["paper"], own["ours"], linestyle="", markersize=2.8, **look)
    differing = rows[rows["verdict"] == "differs"]
    axes.plot(differing["paper"], differing["ours"], **_RING)
    if (rows["paper"] > 0).all():
        for axis in (axes.xaxis, axes.yaxis):
            log_axis(axis)
            axis.set_major_locator(LogLocator(subs=[1] if rows["low"].isna().all() else [1, 3]))
    ends = min(*axes.get_xlim(), *axes.get_ylim()), max(*axes.get_xlim(), *axes.get_ylim())
    axes.plot(ends, ends, color="0.3", linewidth=0.6, zorder=0)
    axes.set(xlim=ends, ylim=ends, xlabel="Printed")
    axes.tick_params(labelsize=7, length=2, pad=1.5)


def agreement_figure(table: pd.DataFrame) -> Figure:
    """A point on the diagonal is an exact match. Each table keeps its printed units."""
    shown = {key: rows for key in _PANELS if len(rows := table[table["table"].isin(key)])}
    figure = Figure(figsize=(WIDTH, 2.3), layout="constrained")
    panels = figure.subplots(1, len(shown), squeeze=False)[0]
    for (key, rows), axes in zip(shown.items(), panels, strict=True):
        _panel(axes, rows)
        name, quantity = _PANELS[key]
        unit = unit_of(rows) if rows["scale"].nunique() == 1 else ""
        axes.set_title(f"{name}\n{quantity}{unit}", fontsize=8)
    panels[0].set_ylabel("Ours")
    handles = [Line2D([], [], linestyle="", markersize=3, **look) for look in _KINDS.values()]
    handles.append(Line2D([], [], label="95% of our repeats", **_BAR))
    handles.append(Line2D([], [], label="The printed value lies outside them", **_RING))
    figure.legend(handles=handles, loc=BELOW, ncols=4)
    return figure
