"""What can go wrong in the paper's search, which takes the rows as they are."""

import warnings
from itertools import compress

import numpy as np

from svskde.blockkde.columns.ties import row_keys
from svskde.blockkde.columns.training import Training
from svskde.numerics.errors import TiesWarning, listed
from svskde.svs.fit import SvsFit

_WILD_INFLATION, _FEWEST_CHECKED_ROWS = 3, 20
# A column is tied if two random rows agree in it this often: about 20 distinct values or fewer.
_TIED_PAIRS, _REPEATED_ROWS = 0.05, 0.05
# From the user's call of `fit`.
_DEPTH = 5


def warn_of_wild_cells(training: Training) -> None:
    """One bandwidth serves all columns, so a few cells that inflate an S.D. blur all the others."""
    count, found = len(training.rows), []
    for j, column in enumerate(training.rows.T if count >= _FEWEST_CHECKED_ROWS else ()):
        distances = np.abs(column - np.median(column)) / np.ptp(column)
        squares = np.sort(training.mass * distances**2)
        usual = squares[: -max(1, count // 100)].sum()
        if 0 < usual * _WILD_INFLATION**2 < squares.sum():
            row = (training.mass * distances**2).argmax()
            name = row if training.index is None else training.index[row]
            found.append(f"{column[row]:g} at row {name} of column {training.labels[j]!r}")
    if found:
        warnings.warn(
            f"Extreme cells inflate a column's S.D. over {_WILD_INFLATION} times, which hides its "
            f"dependence on the others: {'; '.join(found[:5])} (counting from 0). Check them, or "
            "use the default settings.",
            stacklevel=_DEPTH,
        )


def warn_of_edge(fit: SvsFit) -> None:
    chosen, grid = fit.history.bandwidths[np.argmin(fit.history.values[:, -1]), -1], fit.grid
    if fit.tau.any() and len(grid) > 2 and chosen in (grid[0], grid[-1]):
        end = "smallest" if chosen == grid[0] else "largest"
        warnings.warn(
            f"LSCV chose the {end} bandwidth of the grid, {chosen:g}. Check the data for ties "
            "and for scale, or pass a wider bandwidth_grid.",
            stacklevel=_DEPTH,
        )


def warn_of_few_deciding_rows(fit: SvsFit) -> None:
    if (deciding := fit.criterion.effective_rows) < min(30, fit.search_rows / 10):
        warnings.warn(
            f"With {len(fit.tau)} variables, LSCV rests on about {deciding:.0f} of the "
            f"{fit.search_rows} rows, so the joint block and its gain may be noise. "
            "The default, budget='auto' (--budget auto), has no such limit.",
            stacklevel=_DEPTH,
        )


def warn_of_ties(training: Training) -> None:
    """If columns are heavily tied, or many rows are repeated."""
    count, findings = len(training.rows), []
    tallies = (np.unique(column, return_counts=True)[1] for column in training.rows.T)
    shares = np.array([tally @ (tally - 1) / (count * (count - 1)) for tally in tallies])
    if tied := list(compress(training.labels, shares >= _TIED_PAIRS)):
        findings.append(f"there are many ties in {listed(tied)}")
    if (repeats := count - len(np.unique(row_keys(training.rows)))) >= _REPEATED_ROWS * count:
        findings.append(f"{repeats} of {count} rows are duplicates (ties in every column)")
    if message := " and ".join(findings):
        warnings.warn(
            f"{message[0].upper()}{message[1:]}. LSCV then favours bandwidths that are too small. "
            "Without jitter=False (--no-jitter), ties are spread and copies are merged.",
            TiesWarning,
            _DEPTH,
        )
