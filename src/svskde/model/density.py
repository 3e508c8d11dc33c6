"""The density of a table: its variables, the blocks behind them, and its rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from svskde.columns import rules as relations
from svskde.columns.margin import STRAY
from svskde.columns.rules import Rule
from svskde.columns.variable import INTEGER, UNKNOWN, Cells, Variable
from svskde.model import scoring
from svskde.model.block import Block
from svskde.model.packing import PackedBlock
from svskde.numerics.types import Array, Columns

_CHUNK_VALUES = 2**19
# A conditional is a difference of two log densities, which below this would lose all its digits.
_LEAST_CONDITION = -1e13


@dataclass(frozen=True, eq=False)
class TableDensity:
    """The product of `blocks`, which hold each column that is not constant.

    A conditional keeps all the columns, and has its values in `fixed`, which is NaN for the free
    ones. Its methods take and give only the free columns.
    """

    variables: tuple[Variable, ...]
    blocks: tuple[Block, ...]
    rules: tuple[Rule, ...] = ()
    fixed: Array | None = None

    @cached_property
    def free(self) -> list[int]:
        everything = range(len(self.variables))
        return [j for j in everything if self.fixed is None or np.isnan(self.fixed[j])]

    @property
    def size(self) -> int:
        return len(self.free)

    @cached_property
    def packed(self) -> list[PackedBlock]:
        return [PackedBlock(block) for block in self.blocks]

    @property
    def block_columns(self) -> tuple[Columns, ...]:
        constants = [(j,) for j, variable in enumerate(self.variables) if variable.is_constant]
        return tuple(sorted([block.columns for block in self.blocks] + constants))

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

    @cached_property
    def _plain(self) -> tuple[Array, list[int]]:
        """Which columns only need rounding to be latent, and those that need more than that."""
        are_whole = np.array([variable.kind == INTEGER for variable in self.variables])
        return are_whole, [j for j, own in enumerate(self.variables) if not own.is_own_latent]

    def cells(self, rows: Array, all_intervals: bool = False) -> Cells:
        """A cell that its rule settles says nothing more, so the blocks see a gap there."""
        telling, logs = self._after_rules(rows) if self.rules else (rows, np.zeros(len(rows)))
        are_whole, others = self._plain
        # Coding only the columns that need it keeps one row quick.
        low = np.ascontiguousarray(np.where(are_whole, np.round(telling), telling))
        high, states = low.copy(), np.full(low.shape, UNKNOWN)
        for j in range(len(self.variables)) if all_intervals else others:
            own = self.variables[j].encode(telling[:, j], all_intervals)
            states[:, j], low[:, j], high[:, j] = own.states, own.low, own.high
            logs += own.logs
        return Cells(states, low, high, logs)

    def _after_rules(self, rows: Array) -> tuple[Array, Array]:
        """The cells that no rule settles, and each row's penalty for breaking rules."""
        telling, rows, logs = rows.copy(), rows.copy(), np.zeros(len(rows))
        for rule in self.rules:
            misses, target = relations.misses(rule, rows), rule.target
            is_broken = misses > 0
            logs[is_broken] += math.log(STRAY) - np.log1p(np.minimum(misses[is_broken], 1e300))
            telling[~np.isnan(misses), target] = np.nan
            is_gap = np.isnan(rows[:, target])
            rows[is_gap, target] = rule.predict(rows[is_gap])
            logs[self.variables[target].forbids(rows[:, target])] = -np.inf
        return telling, logs

    def log_density(self, points: Array, threads: int = 1) -> Array:
        """A gap is integrated out."""
        step, logs = max(256, _CHUNK_VALUES // len(self.variables)), np.empty(len(points))
        for start in range(0, len(points), step):
            part = slice(start, start + step)
            logs[part] = self._joint_logs(self.widened(points[part]), threads)
        return logs - self._log_condition

    @cached_property
    def _log_condition(self) -> float:
        return 0.0 if self.fixed is None else float(self._joint_logs(self.fixed[None], 1)[0])

    def _joint_logs(self, rows: Array, threads: int) -> Array:
        # The probabilities of a single integer column must sum to one, however fine it is.
        is_lone_integer = self.size == 1 and self.variables[self.free[0]].kind == INTEGER
        with np.errstate(over="ignore", invalid="ignore"):
            cells = self.cells(rows, is_lone_integer)
        return sum((scoring.log_density(own, cells, threads) for own in self.packed), cells.logs)

    def marginal(self, keep: Sequence[int]) -> "TableDensity":
        """The density of these free columns, in this order."""
        hidden = [j for j in range(len(self.variables)) if j not in self.free]
        columns = [*(self.free[k] for k in keep), *hidden]
        return TableDensity(
            tuple(self.variables[j] for j in columns),
            tuple(own.marginal(columns) for own in self.blocks if set(own.columns) & set(columns)),
            relations.renumbered(self.rules, columns),
            None if self.fixed is None else self.fixed[columns],
        )

    def given(self, values: dict[int, float]) -> "TableDensity":
        """The density of the other free columns, with these fixed."""
        point = np.full((1, self.size), np.nan)
        point[0, list(values)] = list(values.values())
        conditional = replace(self, fixed=self.widened(point)[0])
        is_finite = np.isfinite(list(values.values())).all()
        if not (is_finite and conditional._log_condition > _LEAST_CONDITION):
            raise ValueError(
                "The values to condition on must be finite, within the bounds, and within reach "
                "of the data."
            )
        return conditional
