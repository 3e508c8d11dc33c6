"""The columns of a fitted model, and how a caller's table is matched to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from svskde.blockkde.columns import frames, inputs
from svskde.blockkde.columns.coding import UNSEEN, Coding, no_such_label
from svskde.numerics.errors import listed
from svskde.numerics.types import Array


@dataclass(frozen=True, eq=False)
class Schema:
    """`ranges` holds each column's least and greatest value in the data, if those are known.

    Only text counts as `names`, as in scikit-learn. A frame's other names are its `titles`.
    """

    names: list[str] | None
    codings: list[Coding]
    ranges: Array | None
    titles: list[Any] | None = None

    @property
    def size(self) -> int:
        return len(self.codings)

    @cached_property
    def labels(self) -> list[str]:
        """The names, or x0, x1 and so on."""
        if self._has_own_titles:
            return list(map(str, self.titles or ()))
        return self.names or [f"x{j}" for j in range(self.size)]

    @property
    def _has_own_titles(self) -> bool:
        """Whether the titles say more than the positions do."""
        return self.titles not in (None, list(range(self.size)))

    @cached_property
    def headers(self) -> list[Any]:
        """The names, or else the positions. A frame's columns are matched by these."""
        return list(self.titles or self.names or range(self.size))

    @property
    def known_labels(self) -> dict[str, tuple[Any, ...]]:
        """For each column of labels, those that it has."""
        pairs = zip(self.labels, self.codings, strict=True)
        return {name: coding.labels for name, coding in pairs if coding.labels}

    def positions(self, columns: Sequence[Any]) -> list[int]:
        return inputs.positions(columns, self.names or self.titles, self.size)

    def part(self, columns: list[int]) -> "Schema":
        names = [self.names[j] for j in columns] if self.names else None
        ranges = None if self.ranges is None else self.ranges[:, columns]
        titles = [self.headers[j] for j in columns] if self._has_own_titles else None
        return Schema(names, [self.codings[j] for j in columns], ranges, titles)

    def as_table(self, X: Any) -> Any:
        """A Series or a 1-D array is the one column. For a wider model, a Series is a row."""
        size, X = self.size, frames.as_pandas(X)
        if isinstance(X, pd.Series):
            if size > 1 and len(X) == size and X.name not in (self.names or ()):
                return X.to_frame().T.infer_objects()
            return X.to_frame(self.headers[0] if size == 1 else X.name)
        if size == 1 and isinstance(X, np.ndarray | list | tuple) and np.ndim(X) == 1:
            X = np.asarray(X, dtype=object if self.codings[0].labels else None)[:, None]
        return X

    def matches_by_name(self, table: Any) -> bool:
        """Titles match only a frame that has them all, so that any other goes by position."""
        if not isinstance(table, pd.DataFrame):
            return False
        if self.titles:
            return set(self.titles) <= set(table.columns)
        return self.names is not None and any(isinstance(name, str) for name in table.columns)

    def places_in(self, table: pd.DataFrame) -> list[int]:
        """Where each column is in a table that has them all."""
        by_name = self.matches_by_name(table)
        return [
            list(table.columns).index(own) if by_name else j for j, own in enumerate(self.headers)
        ]

    def points(self, X: Any, allow_gaps: bool, owner: str) -> Array:
        """X as coded rows. `owner` is the class to name in an error, as scikit-learn does."""
        X = self.as_table(X)
        if self.matches_by_name(X):
            if missing := [name for name in self.headers if name not in X.columns]:
                raise ValueError(f"X lacks columns that the model needs: {listed(missing)}.")
            X = X if list(X.columns) == self.headers else X[self.headers]
        points = frames.coded(X, self.codings, allow_gaps)
        if points.shape[1] != self.size:
            raise ValueError(
                f"X has {points.shape[1]} features, but {owner} is expecting {self.size} features "
                "as input."
            )
        return points

    def conditions(self, given: Any, asked: list[int]) -> Array:
        """Rows of all columns, with gaps for the `asked` ones and those that `given` lacks."""
        size, table = self.size, self.as_table(given)
        held = [j for j in range(size) if j not in asked]
        others = len(held)
        is_part = (
            self.titles
            and isinstance(table, pd.DataFrame)
            and set(table.columns) <= set(self.titles)
        )
        # Columns 0, 1, 2 and so on may be all the others, by position.
        is_part = is_part and list(table.columns) != list(range(others))
        if is_part or self.matches_by_name(table):
            held = [j for j in held if self.headers[j] in table.columns]
            if others and not held:
                raise ValueError(
                    f"given has none of the model's other columns: {listed(self.headers)}."
                )
            table = table[[self.headers[j] for j in held]]
        else:
            table = pd.DataFrame(table)
            if table.shape[1] not in (size, others):
                raise ValueError(
                    f"given must have {size} or {others} columns, not {table.shape[1]}."
                )
            table = table.iloc[:, held] if table.shape[1] == size else table
        points = np.full((len(table), size), np.nan)
        if held:
            points[:, held] = frames.coded(table, [self.codings[j] for j in held], True)
        for row, j in np.argwhere((points == UNSEEN) & [bool(own.labels) for own in self.codings]):
            label, known = pd.DataFrame(table).iloc[row, held.index(j)], self.codings[j].labels
            raise ValueError(no_such_label(self.headers[j], label, known))
        return points

    def unseen_labels(self, table: pd.DataFrame) -> list[str]:
        """A notice for each column with labels that the model lacks. They may be misspelt."""
        notices = []
        for (name, column), coding in zip(table.items(), self.codings, strict=True):
            distinct = column.dropna().unique() if coding.labels else ()
            if unseen := [label for label in distinct if coding.place_of(label) == UNSEEN]:
                notices.append(
                    f"Column {name!r} has labels that the model has not seen: {listed(unseen)}."
                )
        return notices
