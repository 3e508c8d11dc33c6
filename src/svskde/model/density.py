"""The density of a table: its variables, the mixtures behind them, and its rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from svskde.columns import rules as relations
from svskde.columns.margin import STRAY
from svskde.columns.rules import Rule
from svskde.columns.variable import INTEGER, Cells, Variable
from svskde.model.as_factors import factors_of
from svskde.model.factor import Factor
from svskde.model.product import ProductDensity
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array, Columns

_CHUNK_VALUES = 2**20


@dataclass(frozen=True, eq=False)
class TableDensity:
    """The columns that vary are modelled by `kernels`, or else by `clusters`.

    A conditional keeps all the columns, and has its values in `fixed`, which is NaN for the free
    ones. Its methods take and give only the free columns.
    """

    variables: tuple[Variable, ...]
    kernels: ProductDensity | None = None
    clusters: tuple[Factor, ...] = ()
    rules: tuple[Rule, ...] = ()
    fixed: Array | None = None

    def __post_init__(self) -> None:
        held = sorted(j for factor in self.clusters for j in factor.columns)
        is_whole = (
            held == self.varied if self.kernels is None else self.kernels.size == len(self.varied)
        )
        if not is_whole:
            raise ValueError("The mixtures must hold each variable exactly once.")

    @classmethod
    def of(cls, density: "ProductDensity | TableDensity") -> "TableDensity":
        if isinstance(density, ProductDensity):
            return cls((Variable(),) * density.size, density)
        return density

    @cached_property
    def varied(self) -> list[int]:
        return [j for j, variable in enumerate(self.variables) if variable.is_varied]

    @cached_property
    def free(self) -> list[int]:
        everything = range(len(self.variables))
        return [j for j in everything if self.fixed is None or np.isnan(self.fixed[j])]

    @property
    def size(self) -> int:
        return len(self.free)

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        return self.clusters if self.kernels is None else factors_of(self.kernels, self.varied)

    @property
    def block_columns(self) -> tuple[Columns, ...]:
        blocks = [factor.columns for factor in self.clusters]
        if self.kernels is not None:
            blocks = [tuple(self.varied[k] for k in block.columns) for block in self.kernels.blocks]
        constants = [(j,) for j in range(len(self.variables)) if j not in self.varied]
        return tuple(sorted(blocks + constants))

    def widened(self, points: Array) -> Array:
        """Rows of the free columns, as rows of all."""
        if self.fixed is None:
            return points
        rows = np.tile(self.fixed, (len(points), 1))
        rows[:, self.free] = points
        return rows

    def completed(self, rows: Array) -> Array:
        """A copy, with the gaps filled that a rule or a constant settles."""
        constants = [v.levels[0] if v.is_constant else np.nan for v in self.variables]
        rows = np.where(np.isnan(rows), constants, rows)
        return relations.completed(self.rules, rows, self.variables)

    def cells(self, rows: Array, intervals: bool = True) -> Cells:
        """A cell that its rule settles says nothing more, so the mixtures see a gap there."""
        telling, logs = rows.copy(), np.zeros(rows.shape)
        rows = rows.copy()
        for rule in self.rules:
            misses, target = relations.misses(rule, rows), rule.target
            is_broken = misses > 0
            logs[is_broken, target] = math.log(STRAY) - np.log1p(
                np.minimum(misses[is_broken], 1e300)
            )
            telling[~np.isnan(misses), target] = np.nan
            is_gap = np.isnan(rows[:, target])
            rows[is_gap, target] = rule.predict(rows[is_gap])
        columns = zip(self.variables, telling.T, strict=True)
        cells = Cells.beside([variable.encode(column, intervals) for variable, column in columns])
        for rule in self.rules:
            logs[self.variables[rule.target].forbids(rows[:, rule.target]), rule.target] = -np.inf
        return replace(cells, logs=cells.logs + logs)

    def log_density(self, points: Array, threads: int = 1) -> Array:
        """A gap is integrated out."""
        step, logs = max(256, _CHUNK_VALUES // len(self.variables)), np.empty(len(points))
        with serial_blas(len(points) > 1), np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(points), step):
                part = slice(start, start + step)
                logs[part] = self._joint_logs(self.widened(points[part]), threads)
        return logs - self._log_condition

    @cached_property
    def _log_condition(self) -> float:
        return 0.0 if self.fixed is None else float(self._joint_logs(self.fixed[None], 1)[0])

    @cached_property
    def _needs_intervals(self) -> bool:
        """Kernels score an integer at its middle, unless it is the only free column."""
        is_lone_integer = self.size == 1 and self.variables[self.free[0]].kind == INTEGER
        return self.kernels is None or is_lone_integer

    @cached_property
    def _simple(self) -> tuple[Array, list[int]]:
        """Which columns only need rounding to be latent, and those that need more than that."""
        are_whole = np.array([v.is_own_latent_if_rounded for v in self.variables])
        return are_whole, [
            j for j, v in enumerate(self.variables) if not (v.is_own_latent or are_whole[j])
        ]

    def _kernel_logs(self, kernels: ProductDensity, rows: Array, threads: int) -> Array:
        """For complete rows. Coding only the columns that need it keeps one point quick."""
        are_whole, others = self._simple
        latents, logs = np.where(are_whole, np.round(rows), rows), np.zeros(len(rows))
        for j in others:
            cells = self.variables[j].encode(rows[:, j], intervals=False)
            latents[:, j] = cells.low
            logs += cells.logs
        return logs + kernels.log_density(latents[:, self.varied], threads)

    def _joint_logs(self, rows: Array, threads: int) -> Array:
        logs, is_slow = np.zeros(len(rows)), np.ones(len(rows), bool)
        if self.kernels is not None and not self._needs_intervals:
            is_slow = np.isnan(rows).sum(axis=1) > 0
            logs[~is_slow] = self._kernel_logs(self.kernels, rows[~is_slow], threads)
        if is_slow.any():
            cells = self.cells(rows[is_slow], self._needs_intervals)
            logs[is_slow] = cells.logs.sum(axis=1) + sum(
                f.log_density(cells, threads) for f in self.factors
            )
        return logs

    def marginal(self, keep: Sequence[int]) -> "TableDensity":
        """The density of these free columns, in this order."""
        hidden = [j for j in range(len(self.variables)) if j not in self.free]
        columns = [*(self.free[k] for k in keep), *hidden]
        varied = [self.varied.index(j) for j in columns if j in self.varied]
        return TableDensity(
            tuple(self.variables[j] for j in columns),
            self.kernels.marginal(varied) if self.kernels is not None and varied else None,
            tuple(f.marginal(columns) for f in self.clusters if set(f.columns) & set(columns)),
            relations.renumbered(self.rules, columns),
            None if self.fixed is None else self.fixed[columns],
        )

    def given(self, values: dict[int, float]) -> "TableDensity":
        """The density of the other free columns, with these fixed."""
        point = np.full((1, self.size), np.nan)
        point[0, list(values)] = list(values.values())
        conditional = replace(self, fixed=self.widened(point)[0])
        if not (
            np.isfinite(list(values.values())).all() and np.isfinite(conditional._log_condition)
        ):
            raise ValueError("The values to condition on must be finite, and within the bounds.")
        return conditional
