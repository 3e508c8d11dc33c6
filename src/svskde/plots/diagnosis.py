"""The picture of a diagnosis, for a model's report and for the workflow."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from svskde.files import colours

CAPTION = (
    "Left: the strongest link in each shuffled copy of the rows (grey), and in the model's block "
    "(blue). Middle: how often a refit puts each variable in its block, with 95% intervals. The "
    "model's own block is blue. Right: how far SVS is ahead of each rival on held-out rows, with "
    "two standard errors."
)


def _draw_strengths(ax: Axes, evidence: pd.DataFrame) -> None:
    values = evidence.set_index("quantity")["value"]
    shuffled, own = values[["shuffled"]].to_numpy(), values["strength"]
    ax.hist(shuffled, 25, color="0.75")
    # A strong block would squeeze the histogram into one line.
    shown = min(own, shuffled.max() + np.ptp(shuffled))
    ax.axvline(shown, color=colours.BLUE, linestyle="solid" if shown == own else "dashed")
    if shown < own:
        beyond: dict[str, Any] = {"ha": "right", "va": "top", "color": colours.BLUE}
        ax.text(shown, 0.98, f"{own:.0f} → ", transform=ax.get_xaxis_transform(), **beyond)
    ax.set(xlabel="Strength of the link", ylabel="Shuffled copies")
    ax.set_title(f"Chance: p = {values['p_value']:.3f}", loc="left")


def _draw_intervals(ax: Axes, part: pd.DataFrame, colour: list[str]) -> None:
    places = np.arange(len(part))
    ax.hlines(places, part["low"], part["high"], colour)
    ax.scatter(part["value"], places, color=colour, zorder=2)
    ax.set_yticks(places, part["label"], parse_math=False)
    ax.set_ylim(len(part) - 0.4, -0.6)


def diagnosis_figure(evidence: pd.DataFrame) -> Figure:
    """From the table that `evidence_of` gives."""
    variables = evidence[evidence["quantity"].isin(["joint", "marginal"])]
    figure = Figure(figsize=(9, max(2.8, 1 + 0.2 * len(variables))), layout="constrained")
    if evidence.empty:
        figure.text(0.5, 0.5, "The block was not diagnosed.", ha="center")
        return figure
    chance, refits, rivals = figure.subplots(1, 3)
    _draw_strengths(chance, evidence)

    is_joint = variables["quantity"] == "joint"
    _draw_intervals(refits, variables, np.where(is_joint, colours.BLUE, colours.GREY).tolist())
    refits.set(xlim=(-0.04, 1.04), xlabel="Share of refits")
    refits.set_title("Stability", loc="left")

    _draw_intervals(rivals, evidence[evidence["quantity"] == "svs_lead"], [colours.BLUE])
    rivals.axvline(0, color="0.6", linewidth=0.8)
    rivals.set_xlabel("SVS's lead in log density")
    rivals.set_title("Held-out rows", loc="left")
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure
