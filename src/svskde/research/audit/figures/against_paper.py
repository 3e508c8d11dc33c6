"""The printed values as points, over our curves and the range of our replications."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator

from svskde.files import colours
from svskde.research.paper.decathlon import EVENT_NAMES
from svskde.research.paper.style import BELOW, METHODS, WIDTH, log_axis, panel_at, power

_COLUMNS = 4
# The height in inches of a pair of panels, with its title.
_PAIR = 1.56
_POINT: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 3, "linestyle": ""}
_BAND = 0.2


class _Rule(NamedTuple):
    """How a mutation rule is drawn. `ring` goes around a printed value that differs under it."""

    name: str
    line: dict[str, Any]
    band: dict[str, Any]
    ring: dict[str, Any]


# One band is filled and one outlined, since they mostly overlap.
_RULES = {
    "uniform": _Rule(
        "uniform mutation",
        {"color": colours.BLUE},
        {"facecolor": (colours.BLUE, _BAND), "linewidth": 0},
        {"color": colours.BLUE, "marker": "o", "markersize": 6.5},
    ),
    "elite": _Rule(
        "printed mutation",
        {"color": colours.ORANGE, "linestyle": (0, (3, 1.2))},
        {"facecolor": "none", "edgecolor": (colours.ORANGE, 0.8), "linewidth": 0.5},
        {"color": colours.ORANGE, "marker": "s", "markersize": 8.5},
    ),
}
_RING: dict[str, Any] = {"linestyle": "", "fillstyle": "none", "markeredgewidth": 1.2}
_ON_TOP: dict[str, Any] = {"clip_on": False, "zorder": 4}
_NAMES = {"lscv": "LSCV", "ise": "ISE", "csr": "CSR", "h_joint": "Joint bandwidth h"}
_MEAN = ["ours", "low", "high", "paper", "verdict"]
_SD = ["ours_sd", "sd_low", "sd_high", "paper_sd", "sd_verdict"]


def unit_of(rows: pd.DataFrame) -> str:
    exponent = round(np.log10(rows["scale"].iloc[0]))
    return f" (×{power(exponent)})" if exponent else ""


def _title(series: pd.DataFrame) -> str:
    first = series.iloc[0]
    if first["quantity"].startswith("tau_"):
        j = int(first["quantity"].removeprefix("tau_"))
        return f"τ{j}, {EVENT_NAMES[j - 1]}"
    name = _NAMES[first["quantity"]] + unit_of(series)
    if first["design"] == "decathlon":
        return name
    return f"{name}, N = {first['N']}, b = {first['b']:.0f}"


def _statistic(axes: Any, series: pd.DataFrame, columns: list[str]) -> None:
    for mutation, rows in series.groupby("mutation", sort=False):
        _, line, shade, ring = _RULES[mutation]
        rows = rows.set_index("generation")[columns].set_axis(_MEAN, axis=1)
        band, differing = rows.dropna(subset="low"), rows[rows["verdict"] == "differs"]
        axes.fill_between(band.index, band["low"], band["high"], **shade)
        axes.plot(rows["ours"], linewidth=1.1, **line)
        axes.plot(differing["paper"], **ring, **_RING, **_ON_TOP)
    axes.plot(rows["paper"], **_POINT, **_ON_TOP)
    axes.margins(0.05, 0.12)
    # The panels leave room for four digits and a sign.
    if np.abs(axes.get_ylim()).max() >= 1e4:
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.tick_params(labelsize=7.5, length=2, pad=1.5)


def _baselines(axes: Any, rows: pd.DataFrame) -> None:
    mutations, rows = rows["mutation"].unique(), rows.drop_duplicates("quantity").reset_index()
    axes.barh(rows.index, rows["high"] - rows["low"], 0.7, rows["low"], color="0.8")
    axes.plot(rows["ours"], rows.index, "|", color="0.25", markersize=8)
    axes.plot(rows["paper"], rows.index, **_POINT)
    differing = rows[rows["verdict"] == "differs"]
    for mutation in mutations:
        axes.plot(differing["paper"], differing.index, **_RULES[mutation].ring, **_RING, **_ON_TOP)
    axes.set_yticks(rows.index, [METHODS[quantity][0] for quantity in rows["quantity"]])
    axes.use_sticky_edges = False
    log_axis(axes.xaxis)
    axes.set_title(f"Baselines' ISE{unit_of(rows)}, N = {rows['N'].iloc[0]}", fontsize=7.5, pad=3)
    axes.tick_params(labelsize=7.5, length=2, pad=1.5)
    axes.invert_yaxis()


def _legend(figure: Figure, table: pd.DataFrame) -> None:
    entries: dict[str, Any] = {}
    for mutation in table["mutation"].unique():
        name, line, band, ring = _RULES[mutation]
        entries[f"Ours and 95% band, {name}"] = Patch(**band), Line2D([], [], **line)
        entries[f"Differs under {name}"] = Line2D([], [], **ring, **_RING)
    entries["Printed in the paper"] = Line2D([], [], **_POINT)
    if table["b"].isna().any():
        tick = Line2D([], [], marker="|", color="0.25", markersize=8, linestyle="")
        entries["Ours and 95% range"] = Patch(color="0.8"), tick
    figure.legend(entries.values(), entries, loc="lower center", ncols=3, borderaxespad=0)


def _fitting(table: pd.DataFrame) -> pd.DataFrame:
    """As many pairs of N and b as fit side by side. Those that the paper prints come first."""
    printed = table.groupby(["N", "b"])["paper"].count().sort_values(ascending=False, kind="stable")
    kept = table.merge(printed.index[:_COLUMNS].to_frame(index=False))
    return kept.sort_values(["N", "b"], kind="stable")


def curves_figure(table: pd.DataFrame) -> Figure:
    """For each quantity, N and b: a panel for the mean over the runs, above one for their S.D."""
    curves, baselines = _fitting(table), table[table["b"].isna()]
    baselines = baselines[baselines["N"].isin(curves["N"].unique()[:2])]
    series = [
        rows
        for _, quantity in curves.groupby("quantity", sort=False)
        for _, rows in quantity.groupby(["N", "b"])
    ]
    sizes, columns = baselines.groupby("N"), min(len(series), _COLUMNS)
    curves_end = _PAIR * math.ceil(len(series) / columns)
    height = curves_end + 0.3 + 1.15 * bool(len(sizes)) + 0.4
    # Placed by hand, in inches: a layout engine would take seconds, and part each pair of panels.
    figure, pitch = Figure(figsize=(WIDTH, height)), (WIDTH - 0.2) / columns
    for place, rows in enumerate(series):
        row, column = divmod(place, columns)
        left, top = 0.62 + column * pitch, 0.2 + row * _PAIR
        mean = panel_at(figure, left, top, pitch - 0.5, 0.84)
        sd = panel_at(figure, left, top + 0.89, pitch - 0.5, 0.4)
        _statistic(mean, rows, _MEAN)
        _statistic(sd, rows, _SD)
        mean.set_title(_title(rows), fontsize=7.5, pad=5, x=-0.36 / (pitch - 0.5))
        mean.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        sd.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        is_lowest = place >= len(series) - columns
        mean.tick_params(labelbottom=False)
        sd.tick_params(labelbottom=is_lowest)
        sd.set_xlabel("Generation" * is_lowest, fontsize=7.5, labelpad=1)
        for axes, label in ((mean, "Mean"), (sd, "S.D.")):
            axes.set_ylabel(label * (column == 0), fontsize=7.5)
            axes.yaxis.set_label_coords(-0.46 / (pitch - 0.5), 0.5)
    for column, (_, rows) in enumerate(sizes):
        pitch = WIDTH / len(sizes)
        left = 1.15 + column * pitch
        _baselines(panel_at(figure, left, curves_end + 0.48, pitch - 1.25, 0.78), rows)
    _legend(figure, table)
    return figure


_ORACLE_PANELS = {
    "MISE": {"mise_svs": "SVS", "mise_full": "Full KDE"},
    "SVS's MISE / full KDE's": {"ratio": "Ratio"},
    "Bandwidths": {"h_joint": "Joint", "h_marginal": "Marginal"},
}
_ORACLE_NAMES = {
    "mise_svs": "SVS",
    "mise_full": "Full KDE",
    "ratio": "Ratio",
    "h_joint": "Joint h",
    "h_marginal": "Marginal h",
    "subset_size": "Size of S",
    "subset": "S",
}
_DIFFERS = {**_RING, "color": colours.RED, "marker": "o", "markersize": 7}


def _gaps(axes: Any, rows: pd.DataFrame) -> None:
    """On the scale of the other panels, a difference in the last digit could not be seen."""
    rows = rows.dropna(subset="verdict")
    names = [name for name in _ORACLE_NAMES if name in set(rows["quantity"])]
    gaps = (rows["ours"] - rows["paper"]) / rows["tolerance"].replace(0, 1)
    # A subset is no number. One that differs is drawn just outside the band.
    gaps = gaps.mask(rows["quantity"] == "subset", 2.0 * (rows["verdict"] == "differs"))
    places, differs = rows["quantity"].map(names.index), rows["verdict"] == "differs"
    axes.axvspan(-1.5, 1.5, color=colours.BLUE, alpha=_BAND, linewidth=0)
    axes.plot(gaps, places, **_POINT, alpha=0.6)
    axes.plot(gaps[differs], places[differs], **_DIFFERS)
    axes.set_yticks(range(len(names)), [_ORACLE_NAMES[name] for name in names])
    reach = 1.15 * max(2, gaps.abs().fillna(0).to_numpy(float).max(initial=0))
    axes.set(xlim=(-reach, reach), ylim=(max(len(names), 1) - 0.5, -0.5), xlabel="Last digits")
    axes.set_title("Ours less printed", fontsize=8)


def oracles_figure(table: pd.DataFrame) -> Figure:
    """A row for each of Tables 1 and 2."""
    numbers = {name: pd.to_numeric(table[name], errors="coerce") for name in ("ours", "paper")}
    figure = Figure(figsize=(WIDTH, 3.3), layout="constrained")
    tables = table.assign(**numbers).sort_values("N").groupby("table")
    for (number, rows), (*panels, last) in zip(tables, figure.subplots(2, 4), strict=True):
        for (title, names), axes in zip(_ORACLE_PANELS.items(), panels, strict=True):
            for (quantity, name), dash in zip(names.items(), ("-", "--"), strict=False):
                line = rows[rows["quantity"] == quantity].set_index("N")
                axes.plot(line["ours"], dash, marker="+", color=colours.BLUE, label=name)
                axes.plot(line["paper"], **_POINT)
                axes.plot(line["paper"][line["verdict"] == "differs"], **_DIFFERS)
            axes.set_title(title + (unit_of(line) if title == "MISE" else ""), fontsize=8)
            axes.set(xlabel="Rows N", ylim=(0, 1.35 * axes.get_ylim()[1]))
            log_axis(axes.xaxis)
            if len(names) > 1:
                tight = {"borderaxespad": 0, "labelspacing": 0.1, "borderpad": 0}
                axes.legend(loc="upper right", **tight)
        panels[0].set_ylabel(f"Table {number}: {rows['design'].iloc[0]}")
        _gaps(last, rows)
    entries = {
        "Ours": Line2D([], [], color=colours.BLUE, marker="+"),
        "Printed in the paper": Line2D([], [], **_POINT),
        "Rounds to within one last digit": Patch(color=colours.BLUE, alpha=_BAND, linewidth=0),
        "Differs": Line2D([], [], **_DIFFERS),
    }
    figure.legend(entries.values(), entries, loc=BELOW, ncols=4)
    return figure
