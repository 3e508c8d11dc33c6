"""The article as one page that works offline, with the data and the rules behind each result."""

from collections.abc import Iterable, Mapping
from typing import Any

from svskde.files.pages import data_uri, render_page
from svskde.research.article.article import article_content
from svskde.research.article.prose import Markdown
from svskde.research.article.rule_code import rule_call, rule_sources
from svskde.research.article.side_by_side import side_by_side
from svskde.research.article.study_tables import readings_table, screening_table
from svskde.research.article.typeset import equation_svg
from svskde.research.article.values import AS_PRINTED, claim_rows
from svskde.research.audit.claims import CLAIMS
from svskde.research.audit.results import Results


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
        "svskde.research.article",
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
