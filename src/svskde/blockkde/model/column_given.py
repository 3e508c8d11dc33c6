"""One column's distribution given each of many rows: its levels, limits and quantiles."""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.sparse import coo_array

from svskde.blockkde.columns.limits import SMALL_SPILL
from svskde.blockkde.columns.variable import Variable
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.posterior import Posterior, posteriors
from svskde.numerics import simd
from svskde.numerics.normal_intervals import normal_cdf
from svskde.numerics.simd import LANES, aligned_zeros, compiled, fma, load, splat, store
from svskde.numerics.types import OPEN, Array

# The components that are dropped hold less than this in all.
_NEGLIGIBLE = 1e-9
# No quantile lies more than this many S.D.s outside every component.
_REACH = 9.0


@compiled
def _sums(rows: Array, points: Array, starts: Array, normals: tuple[Array, ...]) -> Array:
    """Row i has the normals from starts[i] to starts[i + 1]. `points` are warped to each scale."""
    scales, weights, means, inverse_deviations = normals
    sums, scores, shares = np.empty(len(rows)), aligned_zeros(LANES), aligned_zeros(LANES)
    for n in range(len(rows)):
        total, last = splat(0.0), starts[rows[n] + 1]
        for first in range(starts[rows[n]], last, LANES):
            store(shares, 0, splat(0.0))
            for k in range(first, min(first + LANES, last)):
                scores[k - first] = (points[scales[k], n] - means[k]) * inverse_deviations[k]
                shares[k - first] = weights[k]
            total = fma(load(shares, 0), normal_cdf(load(scores, 0)), total)
        sums[n] = simd.total(total)
    return sums


def state_chances(posterior: Posterior, column: int) -> Array:
    """For each row, the probability of each of the column's states."""
    block, count = posterior.packed.block, len(posterior.rows)
    if column not in block.tabled:
        return np.ones((count, 1))
    tables, weights = posterior.packed.tables[:, block.places_of(column)], np.exp(posterior.logs)
    states, pulls = posterior.own_states(column)
    by_cluster = weights * (1 - pulls), (posterior.owners, posterior.clusters)
    by_state = weights * pulls, (posterior.owners, states)
    copied = coo_array(by_state, (count, tables.shape[1])).toarray()
    return coo_array(by_cluster, (count, len(tables))).tocsr() @ tables + copied


class ColumnGivenRows:
    """A column's distribution given each row of a posterior. `chances` are those of its states."""

    def __init__(self, posterior: Posterior, column: int, variable: Variable) -> None:
        self._variable, self._posterior = variable, posterior
        self.chances = state_chances(posterior, column)
        if not variable.is_measured:
            return
        self._axis, owners = posterior.packed.block.measured.index(column), posterior.owners
        is_measured = np.arange(variable.state_count) == len(variable.levels)
        weights = np.exp(posterior.logs) * posterior.chances(column, is_measured)
        usual = np.bincount(owners, weights) / np.bincount(owners)
        is_kept = weights >= _NEGLIGIBLE * usual[owners]
        kept = posterior[is_kept]
        means, covariances = kept.moments([self._axis])
        self._starts = np.searchsorted(kept.owners, np.arange(len(posterior.rows) + 1))
        deviations = np.sqrt(covariances[:, 0, 0])
        self._normals = kept.scales, weights[is_kept], means[:, 0].copy(), 1 / deviations

    def _below(self, latents: Array, rows: Array) -> Array:
        """The chance of being measured, with a latent number below this."""
        scales = range(len(self._posterior.packed.scales))
        points = np.array([self._posterior.warped(s, self._axis, latents) for s in scales])
        return _sums(rows, points, self._starts, self._normals)

    def _latents_at(self, chances: Array, rows: Array) -> Array:
        """The inverse of `_below`."""
        scales, _, means, inverse_deviations = self._normals
        ends = (
            (means - _REACH / inverse_deviations).min(),
            (means + _REACH / inverse_deviations).max(),
        )
        reached = [
            self._posterior.unwarped(s, self._axis, np.array(ends)) for s in np.unique(scales)
        ]
        block = self._posterior.packed.block
        offset, scale = block.offset[self._axis], block.scale[self._axis]
        bracket = np.arcsinh((np.array([np.min(reached), np.max(reached)]) - offset) / scale)
        most = self.chances[rows, -1] * (1 - 2 * _NEGLIGIBLE)
        chances = np.clip(chances, 1e-14 * most, most)

        def excess(stretched: Array, own: Array, wanted: Array) -> Array:
            return self._below(offset + scale * np.sinh(stretched), own.astype(np.int64)) - wanted

        found = find_root(excess, bracket, args=(rows, chances), tolerances={"xatol": 1e-10})
        return offset + scale * np.sinh(found.x)

    def spills(self) -> Array:
        """For each row, the chances of lying below the column's limits, and above them."""
        variable, rows = self._variable, np.arange(len(self.chances))
        ends = variable.latent_range(*variable.recorded_limits)
        low, high = (self._below(np.full(len(rows), end), rows) for end in ends)
        return np.column_stack([low, self.chances[:, -1] - high])

    def quantiles(self, level: float) -> Array:
        """For each row, the least value with at least this chance at or below it."""
        variable, count = self._variable, len(self.chances)
        spikes = self.chances[:, : len(variable.levels)]
        before, rows = np.zeros(spikes.shape), np.arange(count)
        for k, value in enumerate(variable.levels if variable.is_measured else []):
            before[:, k] = self._below(np.full(count, variable.latent_range(value, value)[0]), rows)
        passed = np.cumsum(spikes, axis=1)
        states = (before + passed < level - 1e-12).sum(axis=1)
        if not variable.is_measured:
            return variable.levels[states.clip(max=len(variable.levels) - 1)]
        rest = level - np.column_stack([np.zeros(count), passed])[rows, states]
        is_measured = rest <= np.column_stack([before, np.full(count, np.inf)])[rows, states]
        states[is_measured] = len(variable.levels)
        latents = np.full(count, np.nan)
        if is_measured.any():
            latents[is_measured] = self._latents_at(rest[is_measured], rows[is_measured])
        return variable.decode(states, latents)


def within_limits(
    density: TableDensity, column: int, known: Array, owners: Array, values: Array
) -> Array:
    """The values of a column, moved inside its limits. Value n belongs to the row known[owners[n]].

    A soft limit gives way where the row's trend pushes past it. Guards have no say in that.
    """
    variable, values = density.variables[column], values.copy()
    beyond = np.flatnonzero(~variable.allows(values))
    if not (variable.is_measured and len(beyond)):
        return values
    used, own = np.unique(owners[beyond], return_inverse=True)
    spills = np.empty((len(used), 2))
    for posterior in posteriors(density.packed_with(column), density.cells(known[used])):
        trend = posterior.without(posterior.is_guard)
        spills[posterior.rows] = ColumnGivenRows(trend, column, variable).spills()
    limits = np.where(spills[own] > SMALL_SPILL, OPEN, variable.recorded_limits)
    values[beyond] = np.clip(values[beyond], *limits.T)
    return values
