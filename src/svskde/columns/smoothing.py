"""From a column's recorded values to smooth ones that Gaussians can fit, and back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from svskde.columns.boundary import fit_boundary_map
from svskde.columns.heaps import fit_heaps
from svskde.columns.margin import fit_margin
from svskde.columns.ties import jittered
from svskde.columns.variable import INTEGER, Variable
from svskde.numerics.types import OPEN, Array
from svskde.numerics.weights import quantiles


def _support(variable: Variable) -> tuple[float, float]:
    """The limits, widened to whole cells for an integer."""
    if variable.kind != INTEGER:
        return max(variable.limits[0], variable.bounds[0]), min(
            variable.limits[1], variable.bounds[1]
        )
    low, high = variable.recorded_limits
    return low - variable.step / 2, high + variable.step / 2


def with_heaps(variable: Variable, column: Array, counts: Array) -> Variable:
    """`counts` are the rows' weights, in rows."""
    is_measured = variable.states_of(column) == len(variable.levels)
    values, counts = column[is_measured], counts[is_measured]
    holes = variable.levels if variable.kind == INTEGER else np.empty(0)
    if len(np.unique(values)) == len(values) and not len(holes):
        return variable
    return replace(
        variable, heaps=fit_heaps(values, counts, _support(variable), variable.step, holes)
    )


def smooth_values(variable: Variable, column: Array, generator: np.random.Generator) -> Array:
    """Each measured value as a draw from the stretch that rounds or heaps to it. Others are NaN."""
    is_measured = variable.states_of(column) == len(variable.levels)
    values, smooth = column[is_measured], np.full(len(column), np.nan)
    if not (variable.step or variable.heaps):
        smooth[is_measured] = jittered(values[:, None], generator)[:, 0]
        return smooth
    low, high = np.nextafter(values - variable.step / 2, -np.inf), values + variable.step / 2
    if variable.heaps:
        low, high = variable.heaps.smoothed(low), variable.heaps.smoothed(high)
    smooth[is_measured] = low + generator.random(len(values)) * (high - low)
    return smooth


def with_boundary_map(
    variable: Variable, smooth: Array, counts: Array, log_density: Callable[[Array], Array]
) -> Variable:
    """For a column whose smooth values have this log density under the fitted block."""
    support, is_known = np.array(_support(variable)), ~np.isnan(smooth)
    if variable.heaps and not variable.heaps.has_jumps:
        support = variable.heaps.smoothed(support)
    values, counts = np.clip(smooth[is_known], *support), counts[is_known]
    is_crowded = _crowded_ends(values, support)
    # Where single values have probabilities, those must sum to one within the limits.
    is_discrete = variable.is_coarse or len(variable.levels) > 0
    is_hard = np.isfinite(variable.bounds) | (is_discrete & np.isfinite(support))
    if not (is_crowded | is_hard).any():
        return variable
    distances = values - support[0], support[1] - values
    cliffs = [own and _is_cliff(d, counts) for own, d in zip(is_crowded, distances, strict=True)]
    margin = fit_margin(values, counts, tuple(support), 0.0, np.empty(0)) if any(cliffs) else None
    margins = [margin if is_cliff else None for is_cliff in cliffs]
    ends = np.where(is_crowded | is_hard, support, OPEN)
    scale = float(np.ptp(values) * np.std(values / np.ptp(values)))
    found = fit_boundary_map(log_density, ends, is_hard, margins, scale, counts.sum())
    return replace(variable, transform=found)


def _crowded_ends(values: Array, support: Array) -> Array:
    """Whether the values press against each limit, so that kernels would spill over it."""
    ordered, depth = np.sort(values), min(max(4, len(values) // 50), len(values) - 1)
    gaps = np.array([ordered[0] - support[0], support[1] - ordered[-1]])
    return gaps <= [ordered[depth] - ordered[0], ordered[-1] - ordered[-1 - depth]]


def _is_cliff(distances: Array, counts: Array) -> bool:
    """Whether the density keeps about half its height right up to an end, or more."""
    share = min(max(6 / len(counts), 0.0025), 0.05)
    nearest, inner, outer = quantiles(
        distances, counts / counts.sum(), np.array([share, 0.05, 0.25])
    )
    return bool(share * (outer - inner) > 0.42 * 0.2 * nearest)
