"""The figures of the audit's studies."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from svskde.io import colours
from svskde.replication.style import METHODS, log_axis, panels, power, shared_legend
from svskde.replication.tidy import decade

_FOUR = (colours.BLUE, colours.RED, colours.GREEN, colours.GREY)


def across(table: pd.DataFrame) -> Figure:
    ours = table[table["source"] == "ours"]
    figure, grid = panels(ours["design"].nunique(), ours["N"].nunique(), 2.5)
    for ((name, n), part), axes in zip(
        ours.groupby(["design", "N"], sort=False), grid.flat, strict=True
    ):
        exponent = decade(ours.loc[ours["design"] == name, "value"]) - 1
        printed = table[
            (table["source"] == "paper") & (table["design"] == name) & (table["N"] == n)
        ]
        lines = (
            part.fillna({"b": np.inf})
            .sort_values("b", kind="stable")
            .groupby(["quantity", "b"], sort=False)
        )
        labels = []
        for place, ((quantity, b), line) in enumerate(lines):
            label, colour = METHODS[quantity]
            labels.append(f"{label}, b = {b:.0f}" if quantity == "ise" else label)
            values = line["value"] / 10.0**exponent
            heights = place + np.linspace(-0.25, 0.25, len(line))
            axes.scatter(values, heights, 7, colour, alpha=0.7, linewidths=0)
            axes.vlines(values.median(), place - 0.38, place + 0.38, "black", label="Our median")
            same = printed[(printed["quantity"] == quantity) & (printed["b"].fillna(np.inf) == b)]
            style = {"markerfacecolor": "white", "label": "Printed in the paper"}
            axes.plot(same["value"] / 10.0**exponent, [place] * len(same), "kD", **style)
        axes.set_yticks(range(len(labels)), labels)
        axes.invert_yaxis()
        axes.set(title=f"{name}, N = {n}", xlabel=f"ISE (× {power(exponent)}, log scale)")
        log_axis(axes.xaxis)
    shared_legend(figure, grid.flat, 2)
    return figure


def null(table: pd.DataFrame) -> Figure:
    figure, ((axes,),) = panels(1, 1)
    real = 100 * table.loc[table["shuffle"] == 0, "gain"].item()
    shuffled = 100 * table.loc[table["shuffle"] > 0, "gain"]
    axes.hist(
        shuffled, 24, color="0.7", edgecolor="white", label=f"{len(shuffled)} shuffled data sets"
    )
    axes.axvline(real, color=colours.BLUE, linewidth=2, label="The real data")
    axes.set(xlabel="Best LSCV gain over no joint block (%)", ylabel="Data sets")
    axes.legend()
    return figure


def searches(table: pd.DataFrame) -> Figure:
    problems = table.groupby("problem", sort=False)
    figure, grid = panels(2, len(problems), 2.2)
    for (problem, part), (top, bottom) in zip(problems, grid.T, strict=True):
        lines = zip(part.groupby("search", sort=False), _FOUR, ("-", "--", "-.", ":"), strict=True)
        for (search, line), colour, dash in lines:
            top.plot(line["generation"], 100 * line["reached"], dash, color=colour, label=search)
            bottom.plot(line["generation"], line["median_rank"], dash, color=colour)
        top.set(
            title=problem, xlabel="Generation", ylabel="Runs at the optimum (%)", ylim=(-2, 102)
        )
        bottom.set(title=problem, xlabel="Generation", ylabel="Median rank of the best τ")
        log_axis(bottom.yaxis, [1, 10, 100, 1000, 10000])
    shared_legend(figure, grid[0], 4)
    return figure


def theorems(table: pd.DataFrame) -> Figure:
    figure, grid = panels(3, 2, 2.3)
    bias, variance, rate, floor, *normals = grid.flat
    lines = dict(list(table.groupby(["panel", "series"], sort=False)))
    for axes, panel, title in ((bias, "bias", "Theorem 1"), (variance, "variance", "Theorem 2")):
        axes.axhline(1, color="0.8", linewidth=0.8)
        axes.plot("x", "y", data=lines[panel, "exact"], color=colours.BLUE, label="Exact")
        points = lines[panel, "simulated"]
        style = {"fmt": "o", "color": "black", "linewidth": 0.8, "label": "Simulated ± 2 S.E."}
        axes.errorbar(points["x"], points["y"], 2 * points["se"], **style)
        axes.set(title=f"{title}: {panel}", ylabel=f"{panel.capitalize()} / formula")
    printed = {"color": colours.RED, "label": "Exact, formula without τ"}
    bias.plot("x", "y", "--", data=lines["bias", "printed"], **printed)

    oracle = lines["j1", "oracle"]
    rate.plot("x", "y", data=oracle, color=colours.BLUE, label="Oracle MISE")
    slope = oracle["y"].iloc[-1] * (oracle["x"] / oracle["x"].iloc[-1]) ** (-2 / 3)
    rate.plot(oracle["x"], slope, "k:", label="Slope −2/3")
    rate.set(title="Theorem 3 on J1", ylabel="MISE")
    log_axis(rate.yaxis)
    exponent = decade(lines["ar1", "floor"]["y"])
    for series, label, colour, dash in (
        ("rates", "h shrinking at the theorem's rates", colours.GREEN, "--"),
        ("oracle", "Oracle bandwidths", colours.BLUE, "-"),
        ("floor", "Approximation error", "black", ":"),
    ):
        line = lines["ar1", series]
        floor.plot(line["x"], line["y"] / 10.0**exponent, dash, color=colour, label=label)
    floor.set(title="Theorem 3 on AR1, one fixed subset", ylabel=f"MISE (× {power(exponent)})")
    for axes in (bias, variance, rate, floor):
        axes.set(xlabel="Sample size N")
        log_axis(axes.xaxis)
        axes.legend()

    samples = list(table[table["panel"] == "normal"].groupby("series", sort=False))
    for axes, (series, line) in zip(normals, (samples[0], samples[-1]), strict=True):
        axes.axline((0, 0), slope=1, color="0.7", linewidth=0.8)
        axes.plot("x", "y", ".", data=line, color=colours.BLUE, markersize=3)
        axes.set(
            title=f"Theorem 4, {series}", xlabel="Normal quantile", ylabel="Standardised estimate"
        )
    return figure


def budget(table: pd.DataFrame) -> Figure:
    designs = table.groupby("design", sort=False)
    figure, grid = panels(1, len(designs), 2.8)
    for (name, part), axes in zip(designs, grid.flat, strict=True):
        exponent, sizes = decade(part["ise"]), part.groupby("N")
        for (n, line), colour in zip(sizes, colours.ramp(len(sizes)), strict=True):
            mean, error = line["ise"] / 10.0**exponent, line["se"] / 10.0**exponent
            axes.errorbar(line["b"], mean, error, fmt="o-", color=colour, label=f"N = {n}")
            ring = {"markersize": 10, "markerfacecolor": "none", "label": "Lowest mean"}
            axes.plot(line["b"][mean.idxmin()], mean.min(), "ko", **ring)
        axes.set(title=name, xlabel="Budget b", ylabel=f"Mean ISE ± S.E. (× {power(exponent)})")
        log_axis(axes.xaxis, part["b"].unique())
    shared_legend(figure, grid.flat, 5)
    return figure


FIGURES: dict[str, Callable[[pd.DataFrame], Figure]] = {
    "across": across,
    "null": null,
    "searches": searches,
    "theorems": theorems,
    "budget": budget,
}
