"""The audit as an article. Its template holds the prose that no result bears on."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from svskde.audit.claims import GROUPS
from svskde.audit.results import Results
from svskde.audit.writing import lead, notes
from svskde.audit.writing.open_choices import QUESTIONS, choices_table, settings
from svskde.audit.writing.side_by_side import side_by_side
from svskde.audit.writing.study_tables import joint_grid
from svskde.io.typeset import typeset
from svskde.replication.exhibits import caption_texts, rebuilding
from svskde.replication.tidy import name_of


def _cells(table: pd.DataFrame) -> list[list[str]]:
    return [list(table.columns), *table.fillna("").astype(str).to_numpy().tolist()]


def _tables(results: Results) -> dict[str, Any]:
    built = [number for number in range(1, 6) if f"table{number}" in results]
    tables = {f"table{number}": side_by_side(results, number, {"": "Ours"}) for number in built}
    return {
        name: table | {"parts": [asdict(part) for part in table["parts"]]}
        for name, table in tables.items()
    }


def _claims(results: Results) -> dict[str, list[dict[str, Any]]]:
    claims = results.whole("claims")[["key", "claim", "verdict", "evidence", "origin"]]
    claims = claims.assign(number=claims.index + 1)
    return {
        group: claims[claims["key"].isin(list(keys))].to_dict("records")
        for group, keys in GROUPS.items()
    }


def article_content(results: Results, config: Mapping[str, Any]) -> dict[str, Any]:
    """All that the article says of the results. The report shows the same sentences."""
    joint = results.whole("joint")
    return {
        "subject": lead.SUBJECT,
        "notices": lead.notices(results, config),
        "verdict": lead.verdict(results),
        "settings": settings(config),
        "choices": _cells(choices_table(results)),
        "headline": notes.headline(results),
        "samples": notes.our_samples(results.whole("values")),
        "tables": _tables(results),
        "joint": _cells(joint_grid(joint)),
        "power": notes.table_power(joint),
        "table5": notes.table5(results),
        "claims": _claims(results),
        "turning": notes.turning(results),
        "printed_headline": notes.headline(results, notes.AS_PRINTED),
        "printed_changes": notes.printed_rule(results),
        "errata": results["errata"].to_dict("records"),
        "questions": QUESTIONS,
        "dimensions": notes.dimensions(results),
    }


def article_pdf(
    results: Results,
    config: Mapping[str, Any],
    figures: Iterable[str],
    captions: Iterable[str],
    version: str,
) -> bytes:
    """`figures` are PDF files, each with its CSV among the results."""
    texts, files = caption_texts(captions), {name_of(path): Path(path) for path in figures}
    sources = {
        name: {"path": path.as_posix(), "command": rebuilding(files.get(name, path))}
        for name, path in results.paths.items()
    }
    extras = {"captions": {name: texts[name] for name in files}, "sources": sources}
    content = article_content(results, config) | extras | {"version": version}
    return typeset("article.typ", content, files.values())
