"""What can go wrong in the paper's search, which takes the rows as they are."""

import warnings

import numpy as np

from svskde.columns.training import Training
from svskde.svs.fit import SvsFit

_WILD_INFLATION, _FEWEST_CHECKED_ROWS = 3, 20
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
