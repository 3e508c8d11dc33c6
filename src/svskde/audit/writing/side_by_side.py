"""Tables 1 to 5 with each of the paper's lines above ours, for the article and the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from svskde.audit.results import Results
from svskde.audit.rules.finding import braces
from svskde.audit.values import key_of
from svskde.replication.tables import Cell, Label, arrange, number_text

PAPER, BOTH = "Paper", "Both"
_BASELINES = (
    " The lower part has the baselines' ISE. The paper does not say which variant it prints, so "
    "its value stands over the one that we judge it against."
)
_Verdicts = Mapping[tuple[Any, ...], Mapping[str, Any]]


@dataclass(frozen=True)
class Entry:
    """A number and its S.D. as text. Ours carry the verdicts on the printed ones."""

    value: str = ""
    sd: str = ""
    verdict: str = ""
    sd_verdict: str = ""
    #: The printed value's percentile in our replications, and their range.
    place: str = ""
    hint: str = ""


@dataclass(frozen=True)
class Line:
    source: str
    entries: list[Entry]


@dataclass(frozen=True)
class Block:
    """One row of the paper's table, with a line for each source."""

    labels: list[str]
    lines: list[Line]


@dataclass(frozen=True)
class Part:
    """Tables 3 and 4 have two parts, since their baselines need other columns."""

    labels: list[str]
    columns: list[str]
    blocks: list[Block] = field(default_factory=list)


def _text(value: Any) -> str:
    return "" if pd.isna(value) else str(value)


def _printed(cell: Mapping[str, Any], verdicts: _Verdicts) -> Entry:
    if (row := verdicts.get(key_of(cell))) is None:
        return Entry()
    value = braces(row["paper"]) if row["quantity"] == "subset" else row["paper"]
    return Entry(value, _text(row["paper_sd"]))


def _ours(cell: Mapping[str, Any], verdicts: _Verdicts) -> Entry:
    value, _, sd = number_text(dict(cell)).removesuffix(")").partition(" (")
    if (row := verdicts.get(key_of(cell))) is None:
        return Entry(value, sd)
    # A baseline's bracket is its Monte Carlo error, which the printed S.D. is not compared with.
    sd_verdict = _text(row["sd_verdict"]) if pd.notna(cell["b"]) else ""
    if pd.isna(row["low"]):
        return Entry(value, sd, row["verdict"], sd_verdict)
    hint = f"our 95% range is {row['low']:.4g} to {row['high']:.4g}"
    return Entry(value, sd, row["verdict"], sd_verdict, f"{row['percentile']:.0f}", hint)


def _lines(rows: Mapping[str, Sequence[Cell]], verdicts: Mapping[str, _Verdicts]) -> list[Line]:
    def line(source: str, own: str, word: Any) -> Line:
        cells = rows[own]
        return Line(source, [word(c, verdicts[own]) if c else Entry() for c in cells])

    first = next(iter(rows))
    paper, ours = line(PAPER, first, _printed), [line(name, name, _ours) for name in rows]
    if not any(entry.value for entry in paper.entries):
        return ours
    texts = [[(entry.value, entry.sd) for entry in line.entries] for line in (paper, *ours)]
    alike = len(texts) == 2 and texts[0] == texts[1]
    return [Line(BOTH, ours[0].entries)] if alike else [paper, *ours]


def side_by_side(results: Results, number: int, variants: Mapping[str, str]) -> dict[str, Any]:
    """`variants` names each of our lines, by the prefix of its results."""
    built = {name: v for v, name in variants.items() if f"{v}table{number}" in results}
    grids = {name: arrange(results.whole(f"{v}table{number}")) for name, v in built.items()}
    verdicts = {
        name: {key_of(row): row for row in results.whole(f"{v}values").to_dict("records")}
        for name, v in built.items()
    }
    (first, grid), *_ = grids.items()
    keys = sum(
        any(isinstance(cell, Label) for cell in cells) for cells in zip(*grid.rows, strict=True)
    )
    header, labels = [label.text for label in grid.header], [""] * keys
    searched = [k for k in range(keys, len(header)) if number <= 2 or header[k].startswith("g = ")]
    baselines = [k for k in range(keys, len(header)) if k not in searched]
    parts = {
        True: Part(header[:keys], [header[k] for k in searched]),
        False: Part(header[:1], [header[k] for k in baselines]),
    }
    for place, row in enumerate(grid.rows):
        # A row with no label of its own continues the one above.
        labels = [
            c.text if isinstance(c, Label) else old for c, old in zip(row, labels, strict=False)
        ]
        if any(row[k] for k in searched):
            rows = {name: [g.rows[place][k] for k in searched] for name, g in grids.items()}
            parts[True].blocks.append(Block(labels, _lines(rows, verdicts)))
        else:
            # No mutation rule bears on a baseline.
            rows = {first: [row[k] for k in baselines]}
            parts[False].blocks.append(Block(labels[:1], _lines(rows, verdicts)))
    return {
        "caption": grid.caption + _BASELINES * bool(baselines),
        "parts": [part for part in parts.values() if part.blocks],
    }
