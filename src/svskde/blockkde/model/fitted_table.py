"""A density with its columns and its fitted rows. Estimators, plots and commands all use this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from svskde.blockkde.columns import frames, questions
from svskde.blockkde.columns.kinds import rounding_step
from svskde.blockkde.columns.rules import Order
from svskde.blockkde.columns.schema import Schema
from svskde.blockkde.columns.variable import CONTINUOUS, INTEGER, Variable
from svskde.blockkde.model import from_svs
from svskde.blockkde.model.conditions import for_conditions
from svskde.blockkde.model.density import TableDensity
from svskde.numerics.errors import listed
from svskde.numerics.types import Array
from svskde.svs.density import SvsDensity


@dataclass(frozen=True, eq=False)
class FittedTable:
    """`rows` are coded. A marginal or a conditional has none."""

    density: SvsDensity | TableDensity
    schema: Schema
    rows: Array
    allows_gaps: bool

    @cached_property
    def table(self) -> TableDensity:
        """The density, in the form that can answer every question."""
        own = self.density
        return from_svs.as_table(own) if isinstance(own, SvsDensity) else own

    @cached_property
    def variables(self) -> list[Variable]:
        if isinstance(self.density, SvsDensity):
            return [Variable()] * self.density.size
        return [self.density.variables[j] for j in self.density.free]

    @cached_property
    def derived(self) -> set[int]:
        """The columns that a rule makes from others."""
        if isinstance(self.density, SvsDensity):
            return set()
        targets = {rule.target for rule in self.density.rules if not isinstance(rule, Order)}
        return {k for k, j in enumerate(self.density.free) if j in targets}

    def by_position(self, values: Mapping[Any, Any], read: Callable[..., Any]) -> dict[int, Any]:
        """Each value, as `read` takes it for its column."""
        values, schema = dict(values), self.schema
        pairs = zip(schema.positions(list(values)), values.values(), strict=True)
        return {
            j: read(own, self.variables[j], schema.codings[j], schema.headers[j])
            for j, own in pairs
        }

    def conditions(self, given: Any, asked: list[int]) -> Array:
        """Coded rows from a table, or one from a dict or None, with gaps in the `asked` columns."""
        if given is not None and not isinstance(given, Mapping):
            return self.schema.conditions(given, asked)
        fixed = self.by_position(given or {}, questions.condition)
        if both := [self.schema.headers[j] for j in asked if j in fixed]:
            raise ValueError(f"Column {listed(both)} is both asked about and given.")
        return np.array([[fixed.get(j, np.nan) for j in range(self.schema.size)]])

    def marginal(self, keep: list[int]) -> SvsDensity | TableDensity:
        own = self.density
        if isinstance(own, SvsDensity) and own.linear.mixing is not None and len(keep) == own.size:
            return from_svs.reordered(own, keep)
        return self.table.marginal(keep)

    def given(self, values: dict[int, float]) -> SvsDensity | TableDensity:
        if not values:
            return self.density
        point = np.array([[values.get(j, np.nan) for j in range(self.schema.size)]])
        conditional = for_conditions(self.table, self.schema, point).given(values)
        if isinstance(self.density, SvsDensity) and not from_svs.is_exact(self.density):
            from_svs.check_enough_kernels(conditional)
        return conditional

    def typed(self, column: int, values: Array) -> pd.Series:
        """Coded values as labels, whole numbers or measurements."""
        coding = self.schema.codings[column]
        if self.variables[column].kind == INTEGER and not coding.clock:
            coding = replace(coding, dtype="Int64")
        return pd.Series(frames.decoded(values, coding))

    def training_frame(self) -> pd.DataFrame:
        """The fitted rows with their labels, and their gaps."""
        pairs = enumerate(zip(self.schema.labels, self.rows.T, strict=True))
        return pd.DataFrame({name: self.typed(j, column) for j, (name, column) in pairs})

    def repeated(self, column: int, value: Any, count: int) -> pd.Series:
        """A value that was conditioned on, as a column of the model's own type."""
        number = self.by_position({self.schema.headers[column]: value}, questions.condition)[column]
        return self.typed(column, np.full(count, number))

    def rounded(self, column: int, values: Array) -> Array:
        """Measurements, with no more decimals than the data had."""
        variable = self.variables[column]
        if variable.kind != CONTINUOUS or not variable.is_measured:
            return values
        if not variable.step and len(self.rows):
            data = self.rows[:, column]
            step = rounding_step(data[~np.isnan(data)])
            # Whole numbers that were taken for continuous are meant to be smoothed.
            variable = replace(variable, step=step if step < 1 else 0.0)
        found = variable.rounded(values)
        return np.where(np.isin(values, variable.levels) | variable.forbids(found), values, found)
