"""The look that all figures share."""

import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from svskde.files import colours
from svskde.files.atomic import replacing
from svskde.research.paper.tidy import read_csv

_STYLE: Any = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    # Column names are drawn as they are, dollar signs and all.
    "text.parse_math": False,
}
_DPI = 170
_SIGNS_PER_INCH = 15
# In inches: a journal's page.
WIDTH = 7.2
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
BELOW: Any = "outside lower center"
METHODS = {
    "ise": ("SVS", colours.BLUE),
    "ise_full": ("Full KDE, tuned", colours.RED),
    "ise_full_capped": ("Full KDE, capped h", colours.PURPLE),
    "ise_full_fixed": ("Full KDE, fixed h", colours.PURPLE),
    "ise_ppde": ("PPDE, ours", colours.GREEN),
    "ise_ppde_plain": ("PPDE, plain", colours.CYAN),
    "ise_gaussian": ("Gaussian", colours.YELLOW),
    "ise_marginals": ("Marginals only", colours.GREY),
}


def power(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def panels(rows: int, columns: int, height: float = 2.45) -> tuple[Figure, Any]:
    """A figure as wide as a journal's page, and its 2-D array of axes."""
    figure = Figure(figsize=(max(WIDTH, 2.4 * columns), height * rows + 0.3), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def panel_at(figure: Figure, left: float, top: float, width: float, height: float) -> Any:
    """Axes at a place given in inches from the figure's top left corner."""
    across, down = figure.get_size_inches()
    return figure.add_axes(
        (left / across, 1 - (top + height) / down, width / across, height / down)
    )


def log_axis(axis: Any, ticks: Iterable[float] | None = None) -> None:
    """A log scale with plain numbers, or with powers of ten where the range is wide."""
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    if ticks is not None:
        axis.set_ticks(list(ticks))
    elif high / low < 100:
        steps = (1, 2, 5) if high / low > 6 else (1, 1.5, 2, 3, 4, 5, 7)
        axis.set_major_locator(matplotlib.ticker.LogLocator(subs=steps))
    wide = high / low >= 1000 and ticks is None
    axis.set_major_formatter(lambda x, _: power(int(f"{x:e}".split("e")[1])) if wide else f"{x:g}")
    axis.set_minor_locator(matplotlib.ticker.NullLocator())


def shared_legend(figure: Figure, sources: Iterable[Any], columns: int) -> None:
    entries: dict[str, Any] = {}
    for axes in sources:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc=BELOW, ncols=columns)


def _add_notice(figure: Figure, notice: str) -> Bbox:
    """In a strip under the figure, so that nothing in it moves. Returns the whole, in inches."""
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(notice, int(_SIGNS_PER_INCH * width))
    look: dict[str, Any] = {"color": colours.PURPLE, "fontsize": 7.5, "verticalalignment": "top"}
    figure.text(0.1 / width, -0.03 / height, "\n".join(lines), **look)
    for legend in figure.legends:
        # It would otherwise follow the picture's new edge, into the strip.
        legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    return Bbox.from_extents(0, -0.06 - 0.13 * len(lines), width, height)


def render(
    draw: Callable[[pd.DataFrame], Figure],
    table: str,
    targets: Iterable[str],
    notice: str = "",
    lettered: bool = True,
) -> None:
    """Draw a figure from its CSV, letter its panels, and save it in each target's format."""
    # Whatever the user's matplotlibrc says.
    with matplotlib.style.context(_STYLE, after_reset=True):
        figure = draw(read_csv(table))
        if lettered and len(figure.axes) > 1:
            for letter, axes in zip(ascii_lowercase, figure.axes, strict=False):
                axes.set_title(f"({letter}) {axes.get_title('left')}")
        # Laid out once, where each save would draw the figure an extra time for that.
        figure.set_dpi(_DPI)
        FigureCanvasAgg(figure)
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        shown = _add_notice(figure, notice) if notice else None
        for target in targets:
            # With no date in it, an unchanged figure is an unchanged file.
            metadata = {"CreationDate": None} if Path(target).suffix == ".pdf" else {}
            with replacing(target) as scratch:
                figure.savefig(scratch, dpi=_DPI, metadata=metadata, bbox_inches=shown)
