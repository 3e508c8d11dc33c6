"""The data of the two figures that sum up the claims."""

import pandas as pd

from svskde.research.audit.claims import GROUPS
from svskde.research.audit.readings import ANY, CHOICES, under
from svskde.research.audit.results import Results
from svskde.research.audit.robustness import stand
from svskde.research.audit.rules.finding import Thresholds

_NUMBERS = ["statistic", "low", "high"]


def _labels() -> pd.DataFrame:
    table = pd.DataFrame(
        (key, group, claim.brief[0].upper() + claim.brief[1:], claim.measure, claim.origin)
        for group, claims in GROUPS.items()
        for key, claim in claims.items()
    ).set_axis(["key", "group", "brief", "measure", "origin"], axis=1)
    table.insert(0, "number", table.index + 1)
    return table


def claim_readings(results: Results) -> pd.DataFrame:
    """A row for each claim that an open choice bears on, under each reading."""
    readings = results.whole("readings").rename(columns={"claim": "key"})
    readings = readings[(readings[CHOICES] != ANY).any(axis=1)]
    readings = readings.assign(
        stands=pd.concat(stand(rows, results.reading) for _, rows in readings.groupby("key")),
        configured=readings.index.isin(under(readings, results.reading).index),
    )
    thresholds = results.whole("claims")[["key", *Thresholds._fields]]
    shown = ["key", *CHOICES, *_NUMBERS, "verdict", "stands", "configured"]
    return _labels().merge(readings[shown]).merge(thresholds)


def overview(results: Results) -> pd.DataFrame:
    """A row for each claim, with the range of its statistic over all readings and standing ones."""
    readings = claim_readings(results)
    claims = results.whole("claims")[
        ["key", "verdict", "straddles", *_NUMBERS, *Thresholds._fields]
    ]
    table = _labels().merge(claims)
    for name, rows in (("all", readings), ("standing", readings[readings["stands"]])):
        ranges = rows.groupby("key")["statistic"].agg(least="min", most="max")
        table = table.join(ranges.add_prefix(f"{name}_"), on="key")
    return table
