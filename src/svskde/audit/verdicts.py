"""A verdict for each claim, and how it fares under other readings."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple
from typing import Any

import pandas as pd

from svskde.audit.claims import CLAIMS, DECATHLON, THEORY
from svskde.audit.readings import ANY, CHOICES, Reading
from svskde.audit.results import NotRunError, Results
from svskde.audit.robustness import robustness
from svskde.audit.rules.finding import Thresholds
from svskde.audit.writing import document
from svskde.audit.writing.prose import Prose
from svskde.audit.writing.values import result_values

_NUMBERS = ["statistic", "low", "high"]


def _readings(key: str, results: Results) -> Iterator[tuple[Reading, tuple[bool, float]]]:
    """Each reading that bears on this claim, whether it is ruled out, and how badly it fits."""
    if key in THEORY:
        yield Reading(), (False, 0.0)
        return
    screen = results.whole("screening")
    for _, row in screen[(screen["data"] != ANY) == (key in DECATHLON)].iterrows():
        if CLAIMS[key].grid in (None, row["grid"]):
            yield Reading(*row[CHOICES]), (row["ruled_out"], row["misfit"])


def reading_verdicts(results: Results) -> pd.DataFrame:
    """A row for each claim, and each reading under which its study ran."""
    records = []
    for key, claim in CLAIMS.items():
        for reading, fit in _readings(key, results):
            with suppress(NotRunError):
                found = claim.rule(results.under(reading))
                outcome = *astuple(found.statistic), found.verdict, found.straddles, *fit
                records.append((key, *reading, *outcome))
    columns = ["claim", *CHOICES, *_NUMBERS, "verdict", "straddles", "ruled_out", "misfit"]
    return pd.DataFrame(records, columns=columns)


def claim_verdicts(results: Results, readings: pd.DataFrame) -> pd.DataFrame:
    """Under the reading of `results`. `readings` is what `reading_verdicts` gives."""
    records, prose = [], Prose(result_values(results))

    def words(name: str, **values: Any) -> str:
        return document.plain_text(document.parse(prose.block("evidence.md", name, **values)))

    for key, claim in CLAIMS.items():
        record: dict[str, object] = {"key": key, "claim": claim.text}
        record |= {"origin": claim.origin, "limits": claim.limits}
        try:
            found = claim.rule(results)
        except NotRunError:
            record |= {
                "verdict": "not run",
                "evidence": "The results that it needs were not built.",
            }
        else:
            record |= dict(zip(_NUMBERS, astuple(found.statistic), strict=True))
            record |= {
                "verdict": found.verdict,
                "evidence": words(key),
                "straddles": found.straddles,
                **found.thresholds._asdict(),
            }
            spread = robustness(found.verdict, readings[readings["claim"] == key], results.reading)
            record |= spread | {"robustness": words("robustness", spread=spread)}
        records.append(record)
    columns = ["key", "claim", "verdict", "statistic", "evidence", "low", "high", "straddles"]
    columns += ["survives", "turned_by", "robustness", *Thresholds._fields, "origin", "limits"]
    return pd.DataFrame(records).reindex(columns=columns)
