"""The audit as one page that works offline."""

from collections.abc import Mapping
from typing import Any

from svskde.audit.claims import CLAIMS
from svskde.audit.results import Results
from svskde.audit.values import tally
from svskde.audit.writing import lead, notes
from svskde.audit.writing.open_choices import QUESTIONS, choices_table
from svskde.audit.writing.rule_code import rule_call, rule_sources
from svskde.audit.writing.side_by_side import side_by_side
from svskde.audit.writing.study_tables import differing, joint_table, readings_table, study_tables
from svskde.io.pages import render_page

_LINES = {"": "Ours", notes.AS_PRINTED: "Ours, printed GA"}


def _variant(results: Results, variant: str) -> dict[str, Any]:
    """What the page shows of the main results, and again of those under the printed rule."""
    values, joint = results.whole(f"{variant}values"), results.whole(f"{variant}joint")
    return {
        "prefix": variant,
        "headline": notes.headline(results, variant),
        "claims": results.whole(f"{variant}claims").fillna("").to_dict("records"),
        "tallies": [tally(values), tally(values, "sd_verdict")],
        "differing": differing(values),
        "samples": " ".join(notes.our_samples(values)),
        "joint": joint_table(joint),
        "power": notes.table_power(joint),
    }


def report_page(
    results: Results,
    config: Mapping[str, Any],
    exhibits: Mapping[str, Any],
    provenance: Mapping[str, str],
) -> str:
    built = [number for number in range(1, 6) if f"table{number}" in results]
    return render_page(
        "audit.html",
        subject=lead.SUBJECT,
        notices=lead.notices(results, config),
        verdict=lead.verdict(results),
        main=_variant(results, ""),
        printed=_variant(results, notes.AS_PRINTED),
        printed_changes=notes.printed_rule(results),
        tables={number: side_by_side(results, number, _LINES) for number in built},
        links={
            key: {
                "figure": c.figure,
                "rule": rule_call(c),
                "readings": readings_table(results, key),
            }
            for key, c in CLAIMS.items()
        },
        rule_sources=rule_sources(),
        choices=choices_table(results),
        table5=notes.table5(results),
        turning=notes.turning(results),
        dimensions=notes.dimensions(results),
        errata=results["errata"].to_dict("records"),
        questions=QUESTIONS,
        frames=study_tables(results),
        provenance=provenance,
        **exhibits,
    )
