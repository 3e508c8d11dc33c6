"""The page that `svskde fit --report` writes."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
from matplotlib import rc_context, style
from matplotlib.figure import Figure

from svskde import plots
from svskde.estimators.base import Estimator, description
from svskde.estimators.describing import most_dependent
from svskde.estimators.diagnosis import Diagnosis, evidence_of, sentences_of, tables_of
from svskde.estimators.fitted import fitted_table
from svskde.estimators.short_names import short_names
from svskde.estimators.study import joint_block
from svskde.estimators.svs import SVSKDE, links_of
from svskde.estimators.svs_summary import names_of, p_text
from svskde.files.pages import data_uri, render_page
from svskde.numerics.types import Progress
from svskde.plots.diagnosis import CAPTION, diagnosis_figure
from svskde.plots.pictures import draw_corner

_MOST_MARGINALS, _CORNER_COLUMNS, _MOST_LINKS = 30, 6, 10


def _picture(
    title: str, caption: str, draws: Sequence[Callable[..., Any]], across: int, height: float
) -> dict[str, str]:
    across = min(across, len(draws))
    down = -(-len(draws) // across)
    figure = Figure(figsize=(9, height * down), layout="constrained")
    for k, draw in enumerate(draws, 1):
        draw(ax=figure.add_subplot(down, across, k)).spines[["top", "right"]].set_visible(False)
    return _embedded(title, caption, figure)


def _embedded(title: str, caption: str, figure: Figure) -> dict[str, str]:
    """If our font lacks some letters, the text stays text, for the browser's own fonts to draw."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=130)
        media_type = "image/png"
        if any("missing from" in str(own.message) for own in caught):
            with rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}):
                figure.savefig(
                    buffer := io.BytesIO(), format="svg", dpi=130, metadata={"Date": None}
                )
            media_type = "image/svg+xml"
    return {"title": title, "caption": caption, "image": data_uri(buffer.getvalue(), media_type)}


def _diagnosed(diagnosis: Diagnosis) -> dict[str, Any]:
    picture = _embedded(
        "Can the block be trusted?", CAPTION, diagnosis_figure(evidence_of(diagnosis))
    )
    return picture | {"lines": sentences_of(diagnosis), "tables": tables_of(diagnosis)}


def _leading_columns(model: Estimator) -> list[int]:
    """The columns to draw together. For SVS they are the block's, and then those of other links."""
    size = model.n_features_in_
    if not isinstance(model, SVSKDE):
        return most_dependent(fitted_table(model), range(size), _CORNER_COLUMNS)
    block = joint_block(model.blocks_)
    linked = dict.fromkeys(j for link in links_of(model) for j in link.columns)
    ranked = dict.fromkeys([*(j for j in linked if j in block), *block, *linked])
    return list(ranked if len(ranked) > 1 else range(size))[:_CORNER_COLUMNS]


def _corner(model: Estimator, columns: list[int]) -> dict[str, str]:
    side = min(3 + 1.5 * len(columns), 9)
    figure = Figure(figsize=(side, side - 0.5), layout="constrained")
    draw_corner(figure, model, columns)
    caption = (
        f"{len(columns)} of the {model.n_features_in_:,} variables, chosen for their dependence. "
        "The data are grey and the model is blue. Contours enclose 50 and 90% of its draws. "
        "Discrete values are jittered."
    )
    return _embedded("Data against the model", caption, figure)


def _marginals(model: Estimator, leading: list[int]) -> dict[str, str]:
    size = model.n_features_in_
    first = leading if size > _MOST_MARGINALS else []
    shown = list(dict.fromkeys([*first, *range(size)]))[:_MOST_MARGINALS]
    caption = f"The model (blue) over the data (grey), for {len(shown)} of {size:,} variables."
    draws = [
        partial(plots.plot_marginal, model, fitted_table(model).schema.headers[j]) for j in shown
    ]
    return _picture("Marginals", caption, draws, 3, 2.4)


def _search(model: Estimator) -> dict[str, str]:
    draws, bars = [partial(plots.plot_history, model)], len(model.history_)
    if isinstance(model, SVSKDE):
        # Without the genetic algorithm, a history is one point.
        has_course = bars > 1 or model.best_by_size_ is not None
        draws = [*draws * has_course, partial(plots.plot_tau, model)]
        bars = len(plots.tau_columns(model))
    height = min(1.8 + 0.2 * bars, 60)
    return _picture("The search", "What the search tried, and what it kept.", draws, 2, height)


def _link_table(model: Estimator) -> pd.DataFrame | None:
    if not (isinstance(model, SVSKDE) and (links := links_of(model)[:_MOST_LINKS])):
        return None
    names, block = short_names(fitted_table(model).schema.labels), set(joint_block(model.blocks_))
    table = {
        "variables": [names_of(link.columns, names) for link in links],
        "adjusted p": [p_text(math.exp(link.log_p)) for link in links],
        "in the block": ["yes" if block.issuperset(link.columns) else "no" for link in links],
    }
    return pd.DataFrame(table)


# A user's matplotlibrc may ask for LaTeX, which would take their columns' names for markup.
@style.context("default")
def model_page(
    model: Estimator,
    name: str,
    notices: Sequence[str],
    diagnosis: Diagnosis | None = None,
    progress: Progress | None = None,
) -> str:
    leading = _leading_columns(model) if model.n_features_in_ > 1 else []
    steps: dict[str, Callable[[], Any]] = {
        "corner": lambda: _corner(model, leading) if leading else None,
        "diagnosis": lambda: diagnosis and _diagnosed(diagnosis),
        "marginals": partial(_marginals, model, leading),
        "search": partial(_search, model),
    }
    pictures = {}
    for done, (key, draw) in enumerate(steps.items(), 1):
        pictures[key] = draw()
        if progress:
            progress(done, len(steps))
    lines, table = description(model)
    parts = {"lines": lines, "notices": notices, "links": _link_table(model), "table": table}
    return render_page("svskde.cli", "model.html", name=name, **parts, **pictures)
