"""The comparison as one page that works offline."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svskde.files.pages import render_page
from svskde.research.paper.exhibits import formatted, plain_headers, with_error
from svskde.research.paper.tidy import read_csv


def _standings(table: pd.DataFrame) -> pd.DataFrame:
    leads = {
        "best peer": table["best_peer"],
        "lead over it": with_error(table["lead"], table["lead_se"]),
        "lead over the Gaussian": with_error(table["over_gaussian"], table["over_gaussian_se"]),
    }
    return table[["dataset", "kind", "N", "d"]].assign(**leads)


def _by_method(table: pd.DataFrame, cells: pd.Series) -> pd.DataFrame:
    wide = table.assign(cell=cells).pivot(index="dataset", columns="method", values="cell")
    return wide.loc[table["dataset"].unique(), table["method"].unique()].reset_index()


def _means(table: pd.DataFrame) -> pd.DataFrame:
    counts = np.where(table["non_finite"] > 0, formatted(" ({})", table["non_finite"]), "")
    return _by_method(table, formatted("{:.2f}", table["mean"]).str.replace("inf", "∞") + counts)


def comparison_page(
    files: Iterable[str], exhibits: Mapping[str, Any], provenance: Mapping[str, str]
) -> str:
    tables = {path.stem: read_csv(path) for path in map(Path, files) if path.suffix == ".csv"}
    times, recovery = tables["fit_times"], tables["recovery"]
    frames = {
        "standings": _standings(tables["standings"]),
        "means": _means(tables["comparison"]),
        "fit_times": _by_method(times, formatted("{:.3f}", times["seconds"])),
        "recovery": recovery.assign(right_blocks=formatted("{:.1%}", recovery["right_blocks"])),
    }
    frames = {name: plain_headers(frame) for name, frame in frames.items()}
    return render_page(
        "svskde.research.article",
        "comparison.html",
        frames=frames,
        provenance=provenance,
        **exhibits,
    )
