"""The audit in short, as Markdown for a repository browser."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from svskde.files import escape
from svskde.research.article import study_tables
from svskde.research.article.article import filled
from svskde.research.article.prose import Markdown
from svskde.research.audit.results import Results
from svskde.research.paper.tables import markdown_table


def _table(table: pd.DataFrame) -> Markdown:
    lines = [list(table), *table.fillna("").to_numpy()]
    return Markdown(
        markdown_table([[escape.markdown(str(cell)) for cell in line] for line in lines])
    )


def summary_markdown(
    results: Results, config: Mapping[str, Any], variant: str, notice: str = ""
) -> str:
    shown = {
        "scorecard": study_tables.scorecard(results, variant),
        "tally": study_tables.tally(results, variant),
        "joint-tests": study_tables.joint_tests(results, variant),
    }
    names = [*(f"table{k}" for k in range(1, 6)), *(f"figure{k}" for k in range(1, 4))]
    text, notices = filled(
        "summary.md",
        results,
        config,
        variant=variant,
        notice=notice,
        shown={name: _table(table) for name, table in shown.items()},
        built=[name for name in names if variant + name in results],
    )
    title, *rest = text.strip().split("\n\n")
    paragraphs = (part.strip() for part in [title, *notices.split("\n\n"), *rest])
    return "\n\n".join(filter(None, paragraphs)) + "\n"
