"""The audit as one page that works offline."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from svskde.audit.results import Results
from svskde.audit.rules.finding import braces
from svskde.audit.values import key_of, tally
from svskde.audit.writing import notes
from svskde.audit.writing.study_tables import differing, joint_table, study_tables
from svskde.io.pages import render_page
from svskde.replication.tables import Cell, Label, arrange, number_text

_SIGNS = {"exact": "=", "consistent": "≈", "differs": "≠", "not run": ""}


def _cell(cell: Cell, verdicts: Mapping[tuple[Any, ...], Any]) -> dict[str, Any]:
    if cell is None or isinstance(cell, Label):
        return {"text": cell.text if cell else "", "verdict": None}
    if (row := verdicts.get(key_of(cell))) is None:
        return {"text": number_text(cell), "verdict": None}
    printed = braces(row["paper"]) if row["quantity"] == "subset" else row["paper"]
    paper = f"{_SIGNS[row['verdict']]} {printed}"
    hint, place = row["verdict"], ""
    if pd.notna(row["paper_sd"]):
        paper += f" ({_SIGNS[row['sd_verdict']]} {row['paper_sd']})"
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


def _variant(results: Results, variant: str) -> dict[str, Any]:
    """What the page shows of the main tables, and again of those under the printed rule."""
    values, joint = results.whole(f"{variant}values"), results.whole(f"{variant}joint")
    verdicts = {key_of(row): row for row in values.to_dict("records")}
    built = [k for k in range(1, 6) if f"{variant}table{k}" in results]
    return {
        "prefix": variant,
        "headline": notes.headline(results, variant),
        "claims": results.whole(f"{variant}claims").fillna("").to_dict("records"),
        "tallies": [tally(values), tally(values, "sd_verdict")],
        "differing": differing(values),
        "samples": " ".join(notes.our_samples(values)),
        "joint": joint_table(joint),
        "power": notes.table_power(joint),
        "grids": {k: _grid(results[f"{variant}table{k}"], verdicts) for k in built},
    }


def report_page(
    results: Results, exhibits: Mapping[str, Any], provenance: Mapping[str, str]
) -> str:
    return render_page(
        "audit.html",
        main=_variant(results, ""),
        printed=_variant(results, notes.AS_PRINTED),
        printed_changes=notes.printed_rule(results),
        dimensions=notes.dimensions(results),
        errata=results["errata"].to_dict("records"),
        frames=study_tables(results),
        provenance=provenance,
        **exhibits,
    )
