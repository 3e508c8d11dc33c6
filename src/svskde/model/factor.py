"""One block of columns: mixtures over their latent numbers and states, and what a row implies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import logsumexp

from svskde.columns.variable import Cells
from svskde.model.mixture import Chain, Mixture
from svskde.model.warp import Warp
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array, Columns

_CHUNK_VALUES = 2**21
# Beyond this, squares of latent numbers would overflow.
_FARTHEST = 1e100


@dataclass(frozen=True, eq=False)
class Part:
    """A mixture in warped coordinates. A guard keeps stray scores sane, and is not drawn from."""

    mixture: Mixture
    warps: tuple[Warp, ...] = ()
    is_guard: bool = False

    def warped(self, axis: int, latents: Array) -> tuple[Array, Array]:
        """The latent numbers in the mixture's coordinates, and the log of the slope."""
        latents = np.clip(latents, -_FARTHEST, _FARTHEST)
        return self.warps[axis].forward(latents) if self.warps else (latents, 0 * latents)

    def unwarped(self, axis: int, values: Array) -> Array:
        return self.warps[axis].inverse(values) if self.warps else values


@dataclass(frozen=True, eq=False)
class Belief:
    """What some rows imply within one part: each component's log weight, and then moments."""

    part: Part
    chain: Chain
    low: Array
    high: Array
    logs: Array

    def moments(self, rows: Array, components: Array) -> tuple[Array, Array]:
        return self.chain.moments(self.low, self.high, rows, components)


@dataclass(frozen=True, eq=False)
class Factor:
    """The sum of `parts`. Their axes are the `measured` columns, less `offset`, over `scale`.

    The `tabled` columns have `sizes` states each.
    """

    measured: Columns
    tabled: Columns
    sizes: Columns
    parts: tuple[Part, ...]
    offset: Array
    scale: Array

    def __post_init__(self) -> None:
        shapes = {(p.mixture.centres.shape[1], p.mixture.tables.shape[1]) for p in self.parts}
        if shapes != {(len(self.measured), sum(self.sizes))} or len(self.sizes) != len(self.tabled):
            raise ValueError("A factor's mixtures must match its columns.")

    @property
    def columns(self) -> Columns:
        return tuple(sorted({*self.measured, *self.tabled}))

    @cached_property
    def firsts(self) -> Array:
        """The place of each tabled column's first state."""
        return np.cumsum([0, *self.sizes])[:-1]

    def places_of(self, column: int) -> slice:
        """Where a column's states are in the tables."""
        k = self.tabled.index(column)
        return slice(self.firsts[k], self.firsts[k] + self.sizes[k])

    def scaled(self, axis: int, latents: Array) -> Array:
        return (latents - self.offset[axis]) / self.scale[axis]

    def unscaled(self, axis: int, values: Array) -> Array:
        return values * self.scale[axis] + self.offset[axis]

    def marginal(self, keep: list[int]) -> "Factor":
        """Only the columns in `keep`, each numbered by its place there."""
        axes = [a for a, j in enumerate(self.measured) if j in keep]
        tables = [k for k, j in enumerate(self.tabled) if j in keep]
        places = np.flatnonzero(np.repeat(np.isin(self.tabled, keep), self.sizes))
        parts = tuple(
            replace(
                part,
                mixture=part.mixture.marginal(axes, places),
                warps=tuple(part.warps[a] for a in axes if part.warps),
            )
            for part in self.parts
        )
        measured = tuple(keep.index(self.measured[a]) for a in axes)
        tabled = tuple(keep.index(self.tabled[k]) for k in tables)
        sizes = tuple(self.sizes[k] for k in tables)
        return Factor(measured, tabled, sizes, parts, self.offset[axes], self.scale[axes])

    @cached_property
    def _chains(self) -> Callable[[Columns, Columns], list[Chain]]:
        """The last few are kept, since setting them up takes longer than one row does."""
        mixtures = [part.mixture for part in self.parts]
        return lru_cache(2)(lambda known, free: [own.chain([*known], [*free]) for own in mixtures])

    def batches(self, cells: Cells, free: list[int]) -> Iterator["Batch"]:
        """The rows, in groups that know the same axes in the same way, and fit in memory."""
        low, high = cells.low[:, self.measured], cells.high[:, self.measured]
        # 0 is a point, 1 an interval, and 2 a gap.
        ways = np.column_stack([np.where(np.isnan(low), 2, low < high), np.zeros(len(low), int)])
        order = np.lexsort(ways.T)
        changes = np.flatnonzero(np.diff(ways[order], axis=0).any(axis=1)) + 1
        step = max(1, _CHUNK_VALUES // sum(len(part.mixture.weights) for part in self.parts))
        for rows in np.split(order, changes) if len(order) else []:
            way = ways[rows[0], :-1]
            known = [*np.flatnonzero(way == 0).tolist(), *np.flatnonzero(way == 1).tolist()]
            unknown = [axis for axis in free if axis not in known]
            chains = self._chains(tuple(known), tuple(unknown))
            for start in range(0, len(rows), step):
                own = rows[start : start + step]
                yield Batch(self, own, cells[own], known, unknown, chains)

    def log_density(self, cells: Cells, threads: int = 1) -> Array:
        logs = np.empty(len(cells.states))

        def work(rows: Array) -> None:
            for batch in self.batches(cells[rows], []):
                logs[rows[batch.rows]] = batch.log_totals

        # Sorting keeps rows with the same gaps in one thread, where they share their set-up.
        order = np.lexsort([np.arange(len(logs)), *np.isnan(cells.low[:, self.measured]).T])
        thread_map(work, np.array_split(order, threads if len(logs) > 50 else 1), threads)
        return logs


@dataclass(frozen=True, eq=False)
class Batch:
    """Some `rows`, which all know the axes `known`. Moments are those of the axes `free`."""

    factor: Factor
    rows: Array
    cells: Cells
    known: list[int]
    free: list[int]
    chains: list[Chain]

    @cached_property
    def beliefs(self) -> list[Belief]:
        factor = self.factor
        states = self.cells.states[:, factor.tabled]
        places = np.where(states < 0, -1, states + factor.firsts)
        found = []
        for part, chain in zip(factor.parts, self.chains, strict=True):
            low, high = np.empty((2, len(self.rows), len(self.known)))
            log_slopes = np.zeros(len(self.rows))
            for k, axis in enumerate(self.known):
                ends = (end[:, factor.measured[axis]] for end in (self.cells.low, self.cells.high))
                (low[:, k], logs), (high[:, k], _) = (
                    part.warped(axis, factor.scaled(axis, end)) for end in ends
                )
                log_slopes += (logs - np.log(factor.scale[axis])) * (low[:, k] == high[:, k])
            logs = chain.weigh(low, high, places) + log_slopes[:, None]
            found.append(Belief(part, chain, low, high, logs))
        return found

    @cached_property
    def log_totals(self) -> Array:
        return logsumexp([logsumexp(belief.logs, axis=1) for belief in self.beliefs], axis=0)

    def weights(self, belief: Belief) -> Array:
        """Each component's probability, given each row."""
        return np.exp(belief.logs - self.log_totals[:, None])
