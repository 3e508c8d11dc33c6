"""The audit in Markdown, for a repository browser."""

import pandas as pd

from svskde.audit.results import Results
from svskde.audit.values import tally
from svskde.io import escape
from svskde.replication.tables import markdown_table


def headline(values: pd.DataFrame, claims: pd.DataFrame) -> list[str]:
    counts, said = values["verdict"].value_counts(), claims["verdict"].value_counts()
    random = (values["replications"] > 0).sum()

    def listing(tallies: pd.Series, order: tuple[str, ...]) -> str:
        return ", ".join(f"{tallies[name]} {name}" for name in order if name in tallies)

    numbers = listing(
        counts.rename({"differs": "differ"}), ("exact", "consistent", "differ", "not run")
    )
    return [
        f"Of {len(values)} printed values: {numbers}. About one in twenty of the {random} that "
        "depend on random draws would differ by chance, and they do so in clumps.",
        f"Of {len(claims)} claims in words: "
        f"{listing(said, ('supported', 'mixed', 'not supported', 'not run'))}.",
    ]


def _table(table: pd.DataFrame) -> str:
    lines = [[name.capitalize() for name in table.columns], *table.fillna("").to_numpy()]
    return markdown_table([[escape.markdown(str(cell)) for cell in line] for line in lines])


def differing(values: pd.DataFrame) -> pd.DataFrame:
    """The values that differ, as text."""
    records = []
    for row in values[values["verdict"] == "differs"].to_dict("records"):
        place = ", ".join(
            f"{k[0]} = {row[k]:.0f}" for k in ("N", "b", "generation") if pd.notna(row[k])
        )
        allowed = f"{row['low']:.4g} to {row['high']:.4g}" if pd.notna(row["low"]) else ""
        ours = row["ours"] if row["quantity"] == "subset" else f"{float(row['ours']):.4g}"
        records.append((row["table"], row["quantity"], place, row["paper"], ours, allowed))
    return pd.DataFrame(
        records, columns=["table", "quantity", "where", "paper", "ours", "our 95% range"]
    )


def summary_markdown(results: Results) -> str:
    """Links are relative to results/, and so to results/reference/ too."""
    values, claims = results["values"], results["claims"]
    tables = [k for k in range(1, 6) if f"table{k}" in results]
    figures = [k for k in range(1, 4) if f"figure{k}" in results]
    sections = [
        "# What reproduces",
        "The workflow wrote this page. `docs/audit.md` states the rules behind each verdict.",
        "\n".join(f"- {line}" for line in headline(values, claims)),
        "## Claims",
        _table(claims[["claim", "verdict", "evidence"]]),
        "## Values",
        _table(tally(values)),
        "Our tables: " + ", ".join(f"[{k}](tables/table{k}.md)" for k in tables) + ". "
        "Every verdict: [values.csv](audit/values.csv). These values differ:",
        _table(differing(values)),
        "## Errata and open points",
        _table(results["errata"]),
        "## Figures",
        *(f"Figure {k}\n\n![Figure {k}](figures/figure{k}.png)" for k in figures),
        "Tables 3 and 4 on independent samples\n\n![ISE across samples](studies/across.png)",
    ]
    return "\n\n".join(section.rstrip() for section in sections) + "\n"
