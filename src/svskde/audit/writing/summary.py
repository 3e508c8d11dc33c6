"""The audit in Markdown, for a repository browser. Its links are relative."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from svskde.audit.results import Results
from svskde.audit.values import tally
from svskde.audit.writing import lead, notes
from svskde.audit.writing.study_tables import differing, joint_table
from svskde.io import escape
from svskde.replication.tables import markdown_table


def _table(table: pd.DataFrame) -> str:
    header = [
        name[0].upper() + name[1:] if name.split(",")[0] != "p" else name for name in table.columns
    ]
    lines = [header, *table.fillna("").to_numpy()]
    return markdown_table([[escape.markdown(str(cell)) for cell in line] for line in lines])


def _bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)


def _verdicts(results: Results, variant: str) -> list[str]:
    values, claims, joint = (results.whole(variant + n) for n in ("values", "claims", "joint"))
    tables = [k for k in range(1, 6) if f"{variant}table{k}" in results]
    shown = claims[["claim", "origin", "verdict", "evidence", "robustness"]]
    return [
        _bullets(notes.headline(results, variant)),
        "## Claims",
        "Brackets hold 95% intervals. A reading stands unless the printed tables rule it out.",
        _table(shown.rename(columns={"robustness": "under other readings"})),
        "## Values",
        _table(tally(values)),
        _table(tally(values, "sd_verdict")),
        "Our tables: " + ", ".join(f"[{k}](tables/table{k}.md)" for k in tables) + ". "
        "Every verdict: [values.csv](audit/values.csv). These differ:",
        _table(differing(values)),
        " ".join(notes.our_samples(values)),
        "## Each table as a whole",
        "A control is an estimator that is wrong on purpose. Its p is the median over its tables.",
        _table(joint_table(joint)),
        _bullets(notes.table_power(joint)),
    ]


def _figures(results: Results, variant: str) -> list[str]:
    drawn = [k for k in range(1, 4) if f"{variant}figure{k}" in results]
    return ["## Figures", *(f"Figure {k}\n\n![Figure {k}](figures/figure{k}.png)" for k in drawn)]


def _companions(results: Results) -> list[str]:
    names = {"tables": "Tables 1 and 2"}
    names |= {f"figure{k}": f"Figure {k}" for k in range(1, 4) if f"figure{k}" in results}
    return [f"{title}\n\n![{title}](audit/{name}_vs_paper.png)" for name, title in names.items()]


def _explanations(results: Results) -> list[str]:
    sections = ["## Where the gain comes from", "![The gain, step by step](studies/gain.png)"]
    if "trajectory" in results:
        sections += ["## Table 5, decoded", " ".join(notes.table5(results))]
        sections += ["![The paper's search against ours](audit/trajectory.png)"]
        sections += ["## What the decathlon data could have shown", "![Power](studies/power.png)"]
    return sections


def _page(sections: Iterable[str]) -> str:
    return "\n\n".join(section.rstrip() for section in sections if section) + "\n"


def summary_markdown(results: Results, config: Mapping[str, Any]) -> str:
    return _page(
        [
            "# What reproduces",
            _bullets(lead.notices(results, config)),
            " ".join(lead.verdict(results)),
            "![Each claim against its thresholds](audit/overview.png)",
            "The workflow wrote this page, and [the article](article.pdf) from the same results. "
            "`docs/audit.md` states the rules behind each verdict.",
            *_verdicts(results, ""),
            *_explanations(results),
            "## Against the paper",
            *_companions(results),
            "## Under other readings",
            _bullets(notes.turning(results)),
            "![The specification curve](audit/specification.png)",
            "[readings.csv](audit/readings.csv) has each claim under each reading.",
            "## Under the printed mutation rule",
            "It has [its own tables and verdicts](as_printed/README.md).",
            notes.printed_rule(results),
            "## Errata and open points",
            _table(results["errata"]),
            "## Beyond ten variables: our own study",
            "The paper makes no such test, and this has no bearing on the verdicts.",
            _bullets(notes.dimensions(results)),
            "![SVS as d grows](studies/dimensions.png)",
            *_figures(results, ""),
            "Tables 3 and 4 on independent samples\n\n![ISE across samples](studies/across.png)",
        ]
    )


def as_printed_markdown(results: Results) -> str:
    return _page(
        [
            "# What reproduces under the printed mutation rule",
            "The workflow wrote this page. The samples, seeds and all other settings are those of "
            "[the main audit](../README.md).",
            *_verdicts(results, notes.AS_PRINTED),
            *_figures(results, notes.AS_PRINTED),
        ]
    )
