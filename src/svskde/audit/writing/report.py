"""The article as one page that works offline, with the data and the rules behind each result."""

from collections.abc import Iterable, Mapping
from typing import Any

from svskde.audit.claims import CLAIMS
from svskde.audit.results import Results
from svskde.audit.writing.article import article_content
from svskde.audit.writing.prose import Markdown
from svskde.audit.writing.rule_code import rule_call, rule_sources
from svskde.audit.writing.side_by_side import side_by_side
from svskde.audit.writing.study_tables import readings_table, screening_table
from svskde.audit.writing.typeset import equation_svg
from svskde.audit.writing.values import AS_PRINTED, claim_rows
from svskde.files.pages import data_uri, render_page


def report_page(
    results: Results,
    config: Mapping[str, Any],
    captions: Iterable[str],
    exhibits: Mapping[str, Any],
    provenance: Mapping[str, str],
) -> str:
    readings = {key: table for key in CLAIMS if len(table := readings_table(results, key))}

    def links(key: str) -> Markdown:
        """From a claim to its figure, its readings and the code of its rule."""
        claim = CLAIMS[key]
        found = [f"[](#{claim.figure})"] * (claim.figure in exhibits["pictures"])
        found += [f"[Readings](#{key}-readings)"] * (key in readings)
        return Markdown(" · ".join([*found, f"[Rule](#{rule_call(claim)['name']})"]))

    on_the_web = {"web": True, "links": links, "notice": exhibits["notice"]}
    built = [k for k in range(3, 6) if f"{AS_PRINTED}table{k}" in results]
    return render_page(
        "svskde.audit.writing",
        "audit.html",
        **article_content(results, config, exhibits["pictures"], captions, **on_the_web),
        equation=lambda source: data_uri(equation_svg(source), "image/svg+xml"),
        claims=claim_rows(results).to_dict("index"),
        calls={key: rule_call(claim) for key, claim in CLAIMS.items()},
        readings=readings,
        screening=screening_table(results),
        printed_tables={k: side_by_side(results, k, AS_PRINTED) for k in built},
        rule_sources=rule_sources(),
        provenance=provenance,
        **exhibits,
    )
