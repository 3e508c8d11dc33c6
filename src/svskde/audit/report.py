"""The audit as one page that works offline."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from svskde.audit.claims import braces
from svskde.audit.results import Results
from svskde.audit.study_tables import study_tables
from svskde.audit.summary import differing, headline
from svskde.audit.values import key_of, tally
from svskde.io.pages import data_uri, render_page
from svskde.replication.tables import Cell, Label, arrange, number_text

_SIGNS = {"exact": "=", "consistent": "≈", "differs": "≠", "not run": ""}
_SIMULATED = "sample monte_carlo baselines"
_SEARCHED = "whiten case_search"
# For each result: the rules that lead to it, and the keys of its random streams.
_ORIGINS = {
    "table1": ("oracle_table", ""),
    "table2": ("oracle_table", ""),
    "table3": (f"{_SIMULATED} simulation_table", "sample, genetic, baselines"),
    "table4": (f"{_SIMULATED} simulation_table", "sample, genetic, baselines"),
    "table5": (f"{_SEARCHED} case_table", "case"),
    "figure1": (f"{_SIMULATED} simulation_curves", "sample, genetic, baselines"),
    "figure2": (f"{_SIMULATED} simulation_curves", "sample, genetic, baselines"),
    "figure3": (f"{_SEARCHED} case_curves", "case"),
    "values": ("audit", ""),
    "claims": ("audit", ""),
    "across": ("across_samples across_summary", "across"),
    "across_summary": ("across_samples across_summary", "across"),
    "null": ("whiten null_shuffles null_gains", "shuffle, null"),
    "ranking": ("whiten exhaustive ranking", ""),
    "sensitivity": ("whiten other_reading sensitivity", "sensitivity"),
    "repeats": ("whiten exhaustive repeats", "repeats"),
    "held_out": (f"{_SEARCHED} held_out", "held-out"),
    "searches": ("exhaustive searches", "searches"),
    "theorems": ("theorems", "theorems"),
    "dependence": ("oracle_table dependence", "dependence"),
    "budget": ("budget_errors budget_summary", "budget"),
    "comparison": ("compare comparison_summary", "comparison"),
    "standings": ("compare comparison_summary", "comparison"),
    "ablation": ("compare comparison_summary", "comparison"),
    "recovery": ("recover recovery_summary", "across, recovery"),
}


def _trace(name: str, path: Path, drawn: bool, seed: int) -> dict[str, Any]:
    rules, keys = _ORIGINS[name]
    target = path.with_suffix(".png") if drawn else path
    drawing = "draw_figure" if name.startswith("figure") else "draw_study"
    return {
        "path": path.as_posix(),
        "data": data_uri(path.read_bytes(), "text/csv"),
        "rules": rules.split() + [drawing] * drawn,
        "seed": f"{seed}, with stream keys {keys}" if keys else "none needed",
        "command": f"snakemake --cores 8 {target.as_posix()}",
    }


def _cell(cell: Cell, verdicts: Mapping[tuple[Any, ...], Any]) -> dict[str, Any]:
    if cell is None or isinstance(cell, Label):
        return {"text": cell.text if cell else "", "verdict": None}
    if (row := verdicts.get(key_of(cell))) is None:
        return {"text": number_text(cell), "verdict": None}
    printed = braces(row["paper"]) if row["quantity"] == "subset" else row["paper"]
    paper = f"{_SIGNS[row['verdict']]} {printed}"
    hint, place = row["verdict"], ""
    if pd.notna(row["paper_sd"]):
        paper += f" ({row['paper_sd']})"
    if pd.notna(row["low"]):
        place = f"percentile {row['percentile']:.0f}"
        hint += f"; our 95% range is {row['low']:.4g} to {row['high']:.4g}"
    return {
        "text": number_text(cell),
        "verdict": row["verdict"],
        "paper": paper,
        "hint": hint,
        "place": place,
    }


def _grid(table: pd.DataFrame, verdicts: Mapping[tuple[Any, ...], Any]) -> dict[str, Any]:
    grid = arrange(table)
    rows = [[_cell(cell, verdicts) for cell in row] for row in grid.rows]
    return {"caption": grid.caption, "header": [label.text for label in grid.header], "rows": rows}


def report_page(
    results: Results,
    captions: Iterable[str],
    config: Mapping[str, Any],
    provenance: Mapping[str, str],
) -> str:
    """Each figure's PNG lies beside its CSV, and its caption is in a file of the same stem."""
    values, claims = results["values"], results["claims"]
    verdicts = {key_of(row): row for row in values.to_dict("records")}
    pictures = {
        path.stem: {
            "image": data_uri(
                results.paths[path.stem].with_suffix(".png").read_bytes(), "image/png"
            ),
            "caption": " ".join(path.read_text("utf-8").split()),
        }
        for path in map(Path, captions)
        if path.stem in results
    }
    return render_page(
        "audit.html",
        headline=headline(values, claims),
        claims=claims.to_dict("records"),
        errata=results["errata"].to_dict("records"),
        tally=tally(values),
        differing=differing(values),
        grids={
            k: _grid(results[f"table{k}"], verdicts) for k in range(1, 6) if f"table{k}" in results
        },
        pictures=pictures,
        frames=study_tables(results),
        traces={
            name: _trace(name, results.paths[name], name in pictures, config["seed"])
            for name in _ORIGINS
            if name in results
        },
        provenance=provenance,
        config=yaml.safe_dump(dict(config), sort_keys=False, default_flow_style=None),
    )
