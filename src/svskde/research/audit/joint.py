"""One test for each of Tables 3 to 5: could the whole table be one of our replications?"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from svskde.numerics.simulated import simulated_p
from svskde.numerics.types import Array
from svskde.research.audit import intervals
from svskde.research.audit.cells import CELL, searched_cells
from svskde.research.audit.intervals import Estimate
from svskde.research.audit.readings import Reading, crossed, under
from svskde.research.audit.studies.controls import CORRECT

LEVEL = 0.05
_FOLDS = 10
# No one cell counts for more S.D.s than this. Many cells are nearly always zero, and without a
# limit their rare exceptions would drown all else.
_MOST_DEVIATIONS = 5.0
_LEAST_SHRINKAGE = 0.05
_FEWEST_TABLES = 5
_BUILDING, _SINGLE = "building", ("paper", "ours")
_COLUMNS = ["table", "source", "p_value", "tables", "rejected", "low", "high",
            "final_p_value", "final_rejected", "final_low", "final_high",
            "replications", "p_low", "p_high", "verdict",
            "final_p_low", "final_p_high", "final_verdict"]  # fmt: skip


class _Distance:
    """The Mahalanobis distance from some tables, with the cells' correlations shrunk."""

    def __init__(self, tables: Array, units: Array, samples: Array) -> None:
        from sklearn.covariance import ledoit_wolf_shrinkage  # Slow to import.

        self._mean, self._scale = tables.mean(axis=0), np.hypot(tables.std(axis=0), units)
        scores = self._scores(tables)
        shrinkage = np.clip(ledoit_wolf_shrinkage(scores), _LEAST_SHRINKAGE, 1)
        # Cells from different samples are independent.
        correlations = scores.T @ scores / len(scores) * (samples[:, None] == samples)
        self._inverse = np.linalg.inv(
            (1 - shrinkage) * correlations + shrinkage * np.eye(len(units))
        )

    def _scores(self, tables: Array) -> Array:
        """A cell that a table lacks counts as typical."""
        scores = np.nan_to_num((tables - self._mean) / self._scale)
        return np.clip(scores, -_MOST_DEVIATIONS, _MOST_DEVIATIONS)

    def __call__(self, tables: Array) -> Array:
        scores = self._scores(tables)
        return ((scores @ self._inverse) * scores).sum(axis=-1)


class JointTest:
    """Ranks a table's distance among those of right tables, each measured as if it were new.

    Parameters
    ----------
    tables : (n, cells) array
        Independent replications.
    units : (cells,) array
        The worth of each cell's last printed digit.
    samples : (cells,) array
        A label for the data set that each cell comes from.
    """

    def __init__(self, tables: Array, units: Array, samples: Array) -> None:
        self._folds = np.arange(len(tables)) % _FOLDS
        self._distances = [
            _Distance(tables[self._folds != k], units, samples) for k in np.unique(self._folds)
        ]
        self._own = [
            np.sort(distance(tables[self._folds == k]))
            for k, distance in enumerate(self._distances)
        ]

    def p_values(self, tables: Array) -> Array:
        """For tables that took no part in building the test."""
        # Sets of runs can end alike, and rounding must not break such a tie.
        further = sum(
            len(own) - np.searchsorted(own, distance(tables) * (1 - 1e-9))
            for own, distance in zip(self._own, self._distances, strict=True)
        )
        return simulated_p(np.asarray(further), len(self._folds))


def verdict(p: Estimate) -> str:
    """A table is rejected, or passes, only if the whole interval of its simulated p says so."""
    return "rejected" if p.high <= LEVEL else "passes" if p.low > LEVEL else "borderline"


def _by_repeat(values: pd.DataFrame, cells: pd.DataFrame) -> Array:
    """A row for each repeat that has all the cells: their means, and then their S.D.s."""
    found = values[[*CELL, "repeat", "value", "sd"]].merge(
        cells[CELL].assign(place=range(len(cells)))
    )
    found = found[found.groupby("repeat")["place"].transform("size") == len(cells)]
    return found.pivot(index="repeat", columns="place", values=["value", "sd"]).to_numpy(float)


def _sources(replications: pd.DataFrame, reading: Reading) -> dict[str, pd.DataFrame]:
    """The tables that build the test, and then by source those that it is tried on."""
    own, other = (under(replications, each) for each in crossed(reading))
    fresh = dict(list(own[own["fresh"]].groupby("source", sort=False)))
    return {
        _BUILDING: own[~own["fresh"]],
        "fresh": fresh.pop(CORRECT, own[:0]),
        **fresh,
        "other_mutation": other[other["fresh"] & (other["source"] == CORRECT)],
    }


def _outcome(source: str, p_values: Array, replications: int) -> dict[str, Any]:
    """One table's p, or the median p of many and how often they are rejected."""
    if source in _SINGLE:
        p = intervals.share(p_values.item(), replications + 1)
        found: dict[str, Any] = {"verdict": verdict(p)}
    else:
        p = intervals.median(p_values)
        rejected = intervals.share(float(np.mean(p_values <= LEVEL)), len(p_values))
        found = {"rejected": rejected.value, "low": rejected.low, "high": rejected.high}
    return found | {"p_value": p.value, "p_low": p.low, "p_high": p.high}


def _table_tests(
    printed: pd.DataFrame, ours: pd.DataFrame, sources: Mapping[str, pd.DataFrame]
) -> list[dict[str, Any]]:
    cells = printed.merge(ours[CELL])
    single = dict(zip(_SINGLE, (cells.assign(repeat=1), ours.assign(repeat=1)), strict=True))
    tried = {name: _by_repeat(values, cells) for name, values in {**single, **sources}.items()}
    if len(right := tried.pop(_BUILDING)) < _FEWEST_TABLES:
        return [{"source": "paper"}]
    records = {
        name: {"source": name, "tables": len(tables), "replications": len(right)}
        for name, tables in tried.items()
        if len(tables)
    }
    units, samples = np.append(cells["value_unit"], cells["sd_unit"]), np.tile(cells["N"], 2)
    # The last means alone, without CSR: what the paper's conclusions about the estimate rest on.
    last = (cells["generation"] == cells["generation"].max()) & (cells["quantity"] != "csr")
    parts = {"": np.arange(len(units)), "final_": np.flatnonzero(last)}
    for prefix, kept in parts.items():
        test = JointTest(right[:, kept], units[kept], samples[kept])
        for name, record in records.items():
            found = _outcome(name, test.p_values(tried[name][:, kept]), len(right))
            record |= {prefix + column: value for column, value in found.items()}
    return list(records.values())


def joint_tests(
    paper: pd.DataFrame, ours: pd.DataFrame, replications: pd.DataFrame, reading: Reading
) -> pd.DataFrame:
    """`paper` and `ours` are tidy tables. A p is missing where the config has none of the cells."""
    sources, own = _sources(replications, reading), searched_cells(ours)
    records = [
        record | {"table": number}
        for number, printed in searched_cells(paper).groupby("table")
        for record in _table_tests(printed, own, sources)
    ]
    counts = dict.fromkeys(["tables", "replications"], "Int64")
    return pd.DataFrame(records).reindex(columns=_COLUMNS).astype(counts)
