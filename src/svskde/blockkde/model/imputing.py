"""Filling the gaps of coded rows with each one's most central value."""

import numpy as np

from svskde.blockkde.columns.variable import CATEGORY
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.quantiles import quantiles
from svskde.numerics.types import Array


def central_values(density: TableDensity, points: Array, threads: int) -> Array:
    """The median, or a category's likeliest level, given the row's own cells.

    What a rule then settles follows from the rule, so that a filled row obeys it.
    """
    rows, owners = density.with_options(density.completed(points), np.arange(len(points)), None)
    rows = rows[owners]
    known, targets = rows.copy(), [rule.target for rule in density.rules]
    linked = sorted({j for rule in density.rules for j in (rule.target, *rule.sources)})
    for j in [*(j for j in range(rows.shape[1]) if j not in targets), *targets]:
        is_gap = np.isnan(rows[:, j])
        if not is_gap.any():
            continue
        levels = None if density.variables[j].kind == CATEGORY else np.array([0.5])
        given = known.copy()
        if j in linked:
            given[:, linked] = rows[:, linked]
        rows[is_gap, j] = quantiles(density, j, levels, given[is_gap], threads)[:, 0]
        rows = density.completed(rows)
    return density.where_applicable(rows, points)
