"""The table of claims: each verdict, with its evidence in words."""

from dataclasses import astuple
from typing import Any

import pandas as pd

from svskde.research.article import document
from svskde.research.article.prose import Prose
from svskde.research.article.values import result_values
from svskde.research.audit.claims import CLAIMS
from svskde.research.audit.results import NotRunError, Results
from svskde.research.audit.robustness import robustness
from svskde.research.audit.rules.finding import Thresholds
from svskde.research.audit.verdicts import NUMBERS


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
            record |= dict(zip(NUMBERS, astuple(found.statistic), strict=True))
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
