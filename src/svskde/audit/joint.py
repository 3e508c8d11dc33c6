"""One test for each of Tables 3 to 5: could the whole table be one of our replications?"""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd
from sklearn.covariance import ledoit_wolf_shrinkage

from svskde.audit import intervals
from svskde.audit.cells import CELL, searched_cells
from svskde.audit.readings import Reading, crossed, under
from svskde.audit.studies.controls import CORRECT
from svskde.core.types import Array

LEVEL = 0.05
_FOLDS = 10
# No one cell counts for more S.D.s than this. Many cells are nearly always zero, and without a
# limit their rare exceptions would drown all else.
_MOST_DEVIATIONS = 5.0
_LEAST_SHRINKAGE = 0.05
_FEWEST_TABLES = 5
_COLUMNS = ["table", "source", "p_value", "tables", "rejected", "low", "high"]


class _Distance:
    """The Mahalanobis distance from some tables, with the cells' correlations shrunk."""

    def __init__(self, tables: Array, units: Array, samples: Array) -> None:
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
        self._own = np.array(
            [self._distances[k](t) for k, t in zip(self._folds, tables, strict=True)]
        )

    def p_value(self, table: Array, leave_out: int | None = None) -> float:
        """`leave_out` is a replication that shares the table's data, and so must have no say."""
        # Sets of runs can end alike, and rounding must not break such a tie.
        theirs = np.array([distance(table) for distance in self._distances]) * (1 - 1e-9)
        if leave_out is None:
            further = self._own >= theirs[self._folds]
        else:
            further = np.delete(self._own, leave_out) >= theirs[self._folds[leave_out]]
        return (1 + further.sum()) / (1 + len(further))


def _by_repeat(values: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each repeat that has all the cells: their means, and then their S.D.s."""
    found = values.merge(cells[CELL].assign(place=range(len(cells))))
    found = found[found.groupby("repeat")["place"].transform("size") == len(cells)]
    return found.pivot(index="repeat", columns="place", values=["value", "sd"]).astype(float)


def _sources(replications: pd.DataFrame, reading: Reading) -> dict[str, pd.DataFrame]:
    """Our tables by source: first the right ones, then each control's."""
    own, other = (under(replications, each) for each in crossed(reading))
    wrong = dict(list(own[own["source"] != CORRECT].groupby("source", sort=False)))
    return {
        "fresh": own[own["source"] == CORRECT],
        **wrong,
        "other_mutation": other[other["source"] == CORRECT],
    }


def _tests(
    cells: pd.DataFrame,
    single: Mapping[str, pd.DataFrame],
    many: Mapping[str, pd.DataFrame],
    kept: Array,
) -> Iterator[tuple[Any, ...]]:
    """Each source's median p and, where it has many tables, how often they are rejected."""
    units, samples = np.append(cells["value_unit"], cells["sd_unit"]), np.tile(cells["N"], 2)
    right = many["fresh"]
    test = JointTest(right.to_numpy()[:, kept], units[kept], samples[kept])
    for source, table in single.items():
        yield source, test.p_value(table.to_numpy()[0, kept]), 1, np.nan, np.nan, np.nan
    for source, tables in many.items():
        places = right.index.get_indexer(tables.index)
        p = np.array(list(map(test.p_value, tables.to_numpy()[:, kept], places)))
        yield (
            source,
            np.median(p),
            len(p),
            *astuple(intervals.share(float(np.mean(p <= LEVEL)), len(p))),
        )


def _table_tests(
    printed: pd.DataFrame, ours: pd.DataFrame, sources: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    cells = printed.merge(ours[CELL])
    many = {name: _by_repeat(values, cells) for name, values in sources.items()}
    if len(many["fresh"]) < _FEWEST_TABLES:
        return pd.DataFrame({"source": ["paper"]})
    many = {name: tables for name, tables in many.items() if len(tables)}
    single = {
        name: _by_repeat(t.assign(repeat=1), cells)
        for name, t in (("paper", cells), ("ours", ours))
    }
    # The last means alone, without CSR: what the paper's conclusions about the estimate rest on.
    last = (
        (cells["generation"] == cells["generation"].max()) & (cells["quantity"] != "csr")
    ).to_numpy(bool)
    whole, final = (
        pd.DataFrame(_tests(cells, single, many, kept), columns=_COLUMNS[1:])
        for kept in (np.ones(2 * len(cells), bool), np.append(last, np.zeros_like(last)))
    )
    return whole.join(final.drop(columns=["source", "tables"]).add_prefix("final_"))


def joint_tests(
    paper: pd.DataFrame, ours: pd.DataFrame, replications: pd.DataFrame, reading: Reading
) -> pd.DataFrame:
    """`paper` and `ours` are tidy tables. A p is missing where the config has none of the cells."""
    sources, own = _sources(replications, reading), searched_cells(ours)
    parts = [
        _table_tests(printed, own, sources).assign(table=number)
        for number, printed in searched_cells(paper).groupby("table")
    ]
    columns = [*_COLUMNS, *(f"final_{name}" for name in ("p_value", "rejected", "low", "high"))]
    return pd.concat(parts).reindex(columns=columns).astype({"tables": "Int64"})
