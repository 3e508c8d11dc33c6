"""From a column's recorded values to smooth ones that Gaussians can fit, and back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from svskde.blockkde.columns.boundary import fit_boundary_map
from svskde.blockkde.columns.heaps import fit_heaps, logarithmic
from svskde.blockkde.columns.kinds import Declaration
from svskde.blockkde.columns.limits import crowded_ends, natural_limits, tolerated_spills
from svskde.blockkde.columns.margin import Margin, fit_margin
from svskde.blockkde.columns.variable import CONTINUOUS, INTEGER, Variable
from svskde.numerics.jitter import jittered
from svskde.numerics.types import OPEN, Array
from svskde.numerics.weights import quantiles


def with_heaps(variable: Variable, declared: Declaration, column: Array, counts: Array) -> Variable:
    """`counts` are the rows' weights, in rows."""
    is_measured = variable.states_of(column) == len(variable.levels)
    values, counts = variable.on_grid(column[is_measured]), counts[is_measured]
    holes = variable.levels if variable.kind == INTEGER or variable.is_coarse else np.empty(0)
    if scale := logarithmic(values, variable.step):
        return replace(variable, heaps=scale)
    if declared.kind == CONTINUOUS or (len(np.unique(values)) == len(values) and not len(holes)):
        return variable
    return replace(
        variable, heaps=fit_heaps(values, counts, tuple(variable.support), variable.step, holes)
    )


def smooth_values(variable: Variable, column: Array, generator: np.random.Generator) -> Array:
    """Each measured value as a draw from the stretch that rounds or heaps to it. Others are NaN."""
    is_measured = variable.states_of(column) == len(variable.levels)
    values, smooth = column[is_measured], np.full(len(column), np.nan)
    low, high = variable.smooth_range(values, values)
    if not (variable.step or (variable.heaps and variable.heaps.has_jumps)):
        smooth[is_measured] = jittered(high[:, None], generator)[:, 0]
        return smooth
    smooth[is_measured] = low + generator.random(len(values)) * (high - low)
    return smooth


def with_limits(
    variable: Variable,
    declared: Declaration,
    column: Array,
    smooth: Array,
    counts: Array,
    log_density: Callable[[Array], Array],
) -> Variable:
    """For a column whose smooth values have this log density under the fitted block.

    An observed end that the data do not bear out gives way to the natural limit beyond it.
    """
    found = _with_boundary_map(variable, column, smooth, counts, log_density)
    is_inferred = declared.infers_limits and declared.bounds is None
    natural = natural_limits(np.sort(column[~np.isnan(column)])) if is_inferred else OPEN
    is_doubtful = (
        ~found.are_limits_firm & np.isfinite(natural) & (np.array(found.recorded_limits) != natural)
    )
    if not is_doubtful.any():
        return found
    variable = replace(
        variable, limits=tuple(np.where(is_doubtful, natural, found.limits).tolist())
    )
    return _with_boundary_map(variable, column, smooth, counts, log_density)


def _with_boundary_map(
    variable: Variable,
    column: Array,
    smooth: Array,
    counts: Array,
    log_density: Callable[[Array], Array],
) -> Variable:
    support, is_known = variable.support, ~np.isnan(smooth)
    values, counts = np.clip(smooth[is_known], *support), counts[is_known]
    tolerated = tolerated_spills(variable, column, values, support, counts.sum())
    if np.isinf(tolerated).all():
        return variable

    def cliff_margin(side: int) -> Margin | None:
        distances = np.abs(values - support[side])
        if crowded_ends(values, support)[side] and _is_cliff(distances, counts):
            return fit_margin(values, counts, tuple(support), 0.0, np.empty(0))
        return None

    scale = float(np.ptp(values) * np.std(values / np.ptp(values)))
    found = fit_boundary_map(log_density, support, tolerated, cliff_margin, scale, counts.sum())
    return replace(variable, transform=found and replace(found, stray=variable.stray))


def _is_cliff(distances: Array, counts: Array) -> bool:
    """Whether the density keeps about half its height right up to an end, or more."""
    share = min(max(6 / len(counts), 0.0025), 0.05)
    nearest, inner, outer = quantiles(
        distances, counts / counts.sum(), np.array([share, 0.05, 0.25])
    )
    return bool(share * (outer - inner) > 0.42 * 0.2 * nearest)
