"""The ways to settle what the paper leaves open."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from svskde.research.paper.bandwidths import GRIDS
from svskde.research.paper.sections import Section
from svskde.svs.bandwidths import RULES
from svskde.svs.genetic import MUTATIONS

# The value of a choice that has no bearing on a result.
ANY = "any"
# The name of a grid, or of marginal bandwidths, that the config gives in numbers.
GIVEN = "given"
# Whitened columns have an S.D. of one, so scaling the Scott grid would change nothing.
WHITENED_GRIDS = ("scott", "wide")
_WIDE = {"low": 0.05, "high": 2.0, "count": 25}


class Reading(NamedTuple):
    """One answer to each open choice. The last two concern only the decathlon."""

    grid: str = ANY
    mutation: str = ANY
    marginals: str = ANY
    data: str = ANY
    whitening: str = ANY


CHOICES = list(Reading._fields)


def configured(svs: Section, decathlon: Mapping[str, Any] | None = None) -> Reading:
    """The reading that these sections of the config take."""
    grid, marginals = svs["bandwidth_grid"], svs["marginal_bandwidth"]
    return Reading(
        grid if isinstance(grid, str) else "wide" if grid == _WIDE else GIVEN,
        svs["mutation"],
        marginals if isinstance(marginals, str) else GIVEN,
        *((decathlon["reading"], decathlon["whitening"]) if decathlon else ()),
    )


def crossed(base: Reading, grids: Iterable[str] = (), marginals: bool = False) -> list[Reading]:
    """`base` first, then both mutation rules with each of these grids and, if asked, each rule.

    With neither, these are the main readings: the configured one and the printed one.
    """
    rules = RULES if marginals and base.marginals != GIVEN else ()
    options = (base.grid, *grids), (base.marginals, *rules), (base.mutation, *MUTATIONS)
    return [
        base._replace(grid=grid, marginals=rule, mutation=mutation)
        for grid, rule, mutation in product(*map(dict.fromkeys, options))
    ]


def every_reading(base: Reading) -> list[Reading]:
    """All that apply to one data set."""
    return crossed(base, GRIDS if base.whitening == ANY else WHITENED_GRIDS, marginals=True)


def under(table: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The rows that hold under this reading."""
    holds = np.ones(len(table), dtype=bool)
    for choice, value in reading._asdict().items():
        if choice in table and value != ANY:
            holds &= table[choice].isin([value, ANY]).to_numpy()
    return table[holds]
