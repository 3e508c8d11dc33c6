"""The density of a table: its variables, the blocks behind them, and its rules."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from svskde.blockkde.columns import rules as relations
from svskde.blockkde.columns.curves import Curve
from svskde.blockkde.columns.presence import Presence
from svskde.blockkde.columns.rules import Linear, Order, Rule
from svskde.blockkde.columns.variable import INTEGER, UNKNOWN, Cells, Variable
from svskde.blockkde.model import scoring
from svskde.blockkde.model.block import Block
from svskde.blockkde.model.packing import PackedBlock
from svskde.numerics.types import Array, Columns

_CHUNK_VALUES = 2**19
# A conditional is a difference of two log densities, which below this would lose all its digits.
_LEAST_CONDITION = -1e13


@dataclass(frozen=True, eq=False)
class TableDensity:
    """The product of `blocks`, which hold each column that is not constant.

    A derived column has a block of its own, which is used only where its curve has no value.

    A conditional keeps all the columns, and has its values in `fixed`, which is NaN for the free
    ones. A marginal keeps as `hidden` the other columns of its rules, since they shape the answers.
    The methods take and give only the free columns.
    """

    variables: tuple[Variable, ...]
    blocks: tuple[Block, ...]
    rules: tuple[Rule, ...] = ()
    fixed: Array | None = None
    hidden: Columns = ()
    presences: tuple[Presence, ...] = ()

    @cached_property
    def free(self) -> list[int]:
        return [
            j for j in np.flatnonzero(np.isnan(self.given_row[0])).tolist() if j not in self.hidden
        ]

    @cached_property
    def given_row(self) -> Array:
        """One row of all columns, with only the fixed values."""
        return np.full((1, len(self.variables)), np.nan) if self.fixed is None else self.fixed[None]

    @property
    def size(self) -> int:
        return len(self.free)

    @cached_property
    def packed(self) -> list[PackedBlock]:
        return [PackedBlock(block) for block in self.blocks]

    def packed_with(self, column: int) -> PackedBlock:
        return next(own for own in self.packed if column in own.block.columns)

    @cached_property
    def curves(self) -> dict[int, Curve]:
        """By their derived columns."""
        return {rule.target: rule for rule in self.rules if isinstance(rule, Curve)}

    @cached_property
    def _clues(self) -> list[Curve | Presence]:
        """With each of these, a value narrows another column's gap to a few options."""
        return [*self.curves.values(), *self.presences]

    @property
    def block_columns(self) -> tuple[Columns, ...]:
        """The groups of columns that are independent of each other."""
        groups: list[Columns] = [(j,) for j, own in enumerate(self.variables) if own.is_constant]
        for own in (block.columns for block in self.blocks if block.columns[0] not in self.curves):
            derived = (j for j, curve in self.curves.items() if curve.sources[0] in own)
            groups.append(tuple(sorted([*own, *derived])))
        return tuple(sorted(groups))

    def widened(self, points: Array) -> Array:
        """Rows of the free columns, as rows of all."""
        if self.size == len(self.variables):
            return points
        rows = self.given_row.repeat(len(points), axis=0)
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
            log_stray = math.log(self.variables[target].stray)
            logs[is_broken] += log_stray - np.log1p(np.minimum(misses[is_broken], 1e300))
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
        return 0.0 if self.fixed is None else float(self._joint_logs(self.given_row, 1)[0])

    def _joint_logs(self, rows: Array, threads: int) -> Array:
        """A row whose group or source is unknown sums over those that its other values allow."""
        for clue in self._clues:
            if (is_open := clue.is_open(rows)).any():
                logs = np.empty(len(rows))
                logs[is_open] = logsumexp(self._options(clue, rows[is_open], threads)[1], 0)
                if not is_open.all():
                    logs[~is_open] = self._joint_logs(rows[~is_open], threads)
                return logs
        penalties = (
            math.log(self.variables[own.group].stray) * own.is_broken(rows)
            for own in self.presences
        )
        return sum(penalties, self._block_logs(rows, threads))

    def _options(self, clue: Curve | Presence, rows: Array, threads: int) -> tuple[Array, Array]:
        """The rows with each option in turn, and a row of log densities for each option."""
        options, logs = clue.options(rows, self.variables)
        return options, (logs + self._joint_logs(options, threads)).reshape(-1, len(rows))

    def with_options(
        self, rows: Array, owners: Array, generator: np.random.Generator | None
    ) -> tuple[Array, Array]:
        """For each of rows[owners], draw the gaps that its values narrow, or take the likeliest.

        Returns new rows and owners, so that equal rows are still held once.
        """
        for clue in self._clues:
            is_open = clue.is_open(rows)
            if not len(own := np.flatnonzero(is_open[owners])):
                continue
            places = (np.cumsum(is_open) - 1)[owners[own]]
            options, logs = self._options(clue, rows[is_open], 1)
            logs = logs[:, places]
            picks = (logs + (generator.gumbel(size=logs.shape) if generator else 0)).argmax(axis=0)
            owners = owners.copy()
            owners[own] = len(rows) + picks * is_open.sum() + places
            rows = np.vstack([rows, self.completed(options)])
        return rows, owners

    def _block_logs(self, rows: Array, threads: int) -> Array:
        # The probabilities of a single integer column must sum to one, however fine it is.
        is_lone_integer = self.size == 1 and self.variables[self.free[0]].kind == INTEGER
        with np.errstate(over="ignore", invalid="ignore"):
            cells = self.cells(rows, is_lone_integer)
        return sum((scoring.log_density(own, cells, threads) for own in self.packed), cells.logs)

    def marginal(self, keep: Sequence[int]) -> "TableDensity":
        """The density of these free columns, in this order."""
        shown, fixed = [self.free[k] for k in keep], np.flatnonzero(~np.isnan(self.given_row[0]))
        columns = [*shown, *fixed.tolist()]
        hidden = sorted(self._linked_to(columns) - set(columns))
        columns += hidden
        return TableDensity(
            tuple(self.variables[j] for j in columns),
            tuple(own.marginal(columns) for own in self.blocks if set(own.columns) & set(columns)),
            relations.renumbered(self.rules, columns),
            None if self.fixed is None else self.fixed[columns],
            tuple(range(len(columns) - len(hidden), len(columns))),
            tuple(
                Presence(columns.index(own.column), columns.index(own.group), own.levels)
                for own in self.presences
                if own.column in columns
            ),
        )

    def _linked_to(self, columns: Sequence[int]) -> set[int]:
        """These columns, and all that a chain of rules and presences ties to them."""
        linked, ties = set(columns), [{rule.target, *rule.sources} for rule in self.rules]
        while True:
            reached = linked.union(*(tie for tie in ties if tie & linked))
            reached |= {own.group for own in self.presences if own.column in linked}
            if reached == linked:
                return linked
            linked = reached

    def needs_draws(self, columns: Iterable[int], known: Array) -> Array:
        """For each row, whether a rule shapes the gaps in these columns.

        The blocks only approximate a rule, so the answer must then come from draws, which obey it.
        """
        return np.asarray(self.is_ruled(known)[:, list(columns)].any(axis=1))

    def is_ruled(self, known: Array) -> Array:
        """Which gaps a rule shapes."""
        is_ruled = np.zeros(known.shape, bool)
        for rule in self.rules:
            is_ruled[:, rule.target] = True
            # A look-up or a curve says nothing of its source until its target is known.
            binds = isinstance(rule, Linear | Order) | ~np.isnan(known[:, [rule.target]])
            is_ruled[:, rule.sources] |= binds
        for own in self.presences:
            is_ruled[:, own.column] |= ~np.isin(known[:, own.group], own.levels)
        for clue in self._clues:
            is_ruled[clue.is_open(known)] = True
        return is_ruled & np.isnan(known)

    def where_applicable(self, rows: Array, known: Array) -> Array:
        """Rows that were filled in, with the gaps of `known` left open where they do not apply."""
        for own in self.presences:
            rows[own.is_broken(rows) & np.isnan(known[:, own.column]), own.column] = np.nan
        return rows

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
