"""What every fitted density can do, in the units and under the names of the caller's columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from svskde.columns import frames, inputs
from svskde.columns.coding import Coding
from svskde.columns.variable import Variable
from svskde.estimators import questions
from svskde.estimators.model_file import from_bytes, to_bytes, write_model
from svskde.io.atomic import StrPath
from svskde.model import boxes, draws
from svskde.model.density import TableDensity
from svskde.model.product import ProductDensity
from svskde.model.quantiles import quantiles
from svskde.numerics.errors import listed
from svskde.numerics.threads import thread_count
from svskde.numerics.types import Array

_PICKLED = "_model_file"


class DensityMethods:
    """The methods that the estimators and `Density` share."""

    n_jobs: int | None
    n_features_in_: int
    feature_names_in_: Array
    _product: ProductDensity | TableDensity
    _codings: list[Coding]
    # Each column's least and greatest value in the data, where they are known.
    _ranges: Array | None
    _allows_gaps = True

    def _restore(self, stored: dict[str, Any]) -> None:
        """Become the model that `_stored` describes."""
        product, names = stored["density"], stored["names"]
        if not isinstance(product, ProductDensity | TableDensity):
            raise TypeError("it holds no density")
        self._product, self.n_features_in_ = product, product.size
        self._codings = stored.get("codings") or [Coding()] * product.size
        self._ranges = stored.get("ranges")
        if not len(self._codings) == len(names or self._codings) == product.size:
            raise ValueError("There must be one name for each column.")
        vars(self).pop("feature_names_in_", None)
        if names is not None:
            self.feature_names_in_ = np.array(names, dtype=object)

    def _stored(self) -> dict[str, Any]:
        stored = {"kind": "Density", "density": self._fitted(), "names": self._names()}
        return stored | {"codings": self._codings, "ranges": self._ranges}

    def _restored_names(self) -> set[str]:
        """The attributes that `_restore` sets."""
        return {"_product", "n_features_in_", "feature_names_in_", "_codings", "_ranges"}

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the versioned format, so that it outlives changes to our classes."""
        if not hasattr(self, "_product"):
            return dict(vars(self))
        restored, stored = self._restored_names(), self._stored()
        stored.pop("parameters", None)
        others = {name: value for name, value in vars(self).items() if name not in restored}
        return others | {_PICKLED: to_bytes(stored)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if _PICKLED in state:
            from_bytes(vars(self).pop(_PICKLED), self._restore)
        elif "_product" in state:
            # A pickle from before they held the format: it has the objects themselves.
            self._codings, self._ranges = [], None
            self._restore(self._stored() | {"version": 1})

    def _fitted(self) -> ProductDensity | TableDensity:
        return self._product

    def _table(self) -> TableDensity:
        return TableDensity.of(self._fitted())

    def _variables(self) -> list[Variable]:
        table = self._table()
        return [table.variables[j] for j in table.free]

    def _names(self) -> list[str] | None:
        return list(self.feature_names_in_) if hasattr(self, "feature_names_in_") else None

    def _labels(self) -> list[str]:
        """The names, or x0, x1 and so on."""
        return self._names() or [f"x{j}" for j in range(self._fitted().size)]

    def _keys(self) -> list[Any]:
        """The names, or the positions."""
        return list(self._names() or range(self._fitted().size))

    def _positions(self, columns: Sequence[Any]) -> list[int]:
        return inputs.positions(columns, self._names(), self._fitted().size)

    def _by_position(self, values: Mapping[Any, Any], read: Any) -> dict[int, Any]:
        """Each value, as `read` takes it for its column."""
        values, variables, keys = dict(values), self._variables(), self._keys()
        pairs = zip(self._positions(list(values)), values.values(), strict=True)
        return {j: read(value, variables[j], self._codings[j], keys[j]) for j, value in pairs}

    def _as_table(self, X: Any) -> Any:
        """A Series or a 1-D array is the one column. For a wider model, a Series is a row."""
        size, X = self._fitted().size, frames.as_pandas(X)
        if isinstance(X, pd.Series):
            if (
                size > 1
                and len(X) == size
                and X.name not in self._keys()[: size * bool(self._names())]
            ):
                return X.to_frame().T.infer_objects()
            return X.to_frame(self._keys()[0] if size == 1 else X.name)
        if size == 1 and isinstance(X, np.ndarray | list | tuple) and np.ndim(X) == 1:
            X = np.asarray(X, dtype=object if self._codings[0].labels else None)[:, None]
        return X

    def _has_names(self, table: Any) -> bool:
        is_named = isinstance(table, pd.DataFrame) and any(
            isinstance(c, str) for c in table.columns
        )
        return is_named and self._names() is not None

    def _points(self, X: Any) -> Array:
        size, names, X = self._fitted().size, self._names(), self._as_table(X)
        if names and self._has_names(X):
            if missing := [name for name in names if name not in X.columns]:
                raise ValueError(f"X lacks columns that the model needs: {listed(missing)}.")
            X = X if list(X.columns) == names else X[names]
        points = frames.coded(X, self._codings, self._allows_gaps)
        if points.shape[1] != size:
            raise ValueError(
                f"X has {points.shape[1]} features, but {type(self).__name__} is expecting "
                f"{size} features as input."
            )
        return points

    def _conditions(self, given: Any, column: int) -> Array:
        """Rows of all columns, with gaps for `column` and for those that `given` lacks."""
        size, table = self._fitted().size, self._as_table(given)
        held = [j for j in range(size) if j != column]
        if self._has_names(table):
            held = [j for j in held if self._keys()[j] in table.columns]
            if size > 1 and not held:
                raise ValueError(
                    f"given has none of the model's other columns: {listed(self._keys())}."
                )
            table = table[[self._keys()[j] for j in held]]
        else:
            table = pd.DataFrame(table)
            if table.shape[1] not in (size, size - 1):
                raise ValueError(
                    f"given must have {size} or {size - 1} columns, not {table.shape[1]}."
                )
            table = table.iloc[:, held] if table.shape[1] == size else table
        points = np.full((len(table), size), np.nan)
        if held:
            points[:, held] = frames.coded(table, [self._codings[j] for j in held], True)
        return points

    def score_samples(self, X: Any) -> Array:
        """The natural log of the density at each row of X.

        If the model has column names, a frame's columns are matched by name, and any others are
        ignored. A discrete value counts with its probability. BlockKDE integrates a gap out.
        """
        density, points, threads = self._fitted(), self._points(X), thread_count(self.n_jobs)
        return (self._table() if np.isnan(points).any() else density).log_density(points, threads)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The total log likelihood of X, as in scikit-learn's ``KernelDensity``. y is ignored."""
        logs = self.score_samples(X)
        weights = inputs.row_weights(sample_weight, len(logs))
        return float(weights[weights > 0] @ logs[weights > 0])

    def sample(self, n_samples: int = 1, random_state: Any = None) -> Array | pd.DataFrame:
        """Draw complete rows: a DataFrame if the model has column names, else an array."""
        density, count = self._fitted(), inputs.whole_number("n_samples", n_samples, 0)
        generator = inputs.generator_from(random_state)
        if isinstance(density, TableDensity):
            rows = draws.sample(density, count, generator)
        else:
            rows = density.sample(count, generator)
        if not (self._names() or any(coding.labels for coding in self._codings)):
            return rows
        frame = frames.as_frame(rows, self._codings, self._names())
        return frame if self._names() else frame.to_numpy()

    def marginal(self, columns: Any) -> "Density":
        """The density of one or more columns, by name or position, in the order given.

        It is exact, except after whitening: see docs/library.md.
        """
        keep = self._positions([columns] if np.ndim(columns) == 0 else list(columns))
        if not keep:
            raise ValueError("A marginal needs at least one column.")
        return self._part(self._fitted().marginal(keep), keep)

    def conditional(self, values: Mapping[Any, Any]) -> "Density":
        """The density of the other columns, in their order, given ``{column: value}``.

        It is exact, except after whitening: see docs/library.md. A value far outside the data
        gets a warning.
        """
        fixed = self._by_position(values, questions.condition)
        free = [j for j in range(self.n_features_in_) if j not in fixed]
        if not free:
            raise ValueError("A conditional must leave at least one column free.")
        found = self._part(self._fitted().given(fixed) if fixed else self._fitted(), free)
        point = np.array([[fixed.get(j, np.nan) for j in range(self.n_features_in_)]])
        questions.warn_if_far(point, self._ranges, self._codings, self._keys())
        return found

    def probability(self, event: Mapping[Any, Any]) -> float:
        """The probability that every column in ``{column: range or value}`` is as given.

        A range is ``(low, high)``, inclusive, with None for an open end. A column of labels takes
        one label, or a list of them. docs/tables.md states the accuracy.
        """
        return boxes.probability(self._table(), self._by_position(event, questions.side))

    def quantile(self, column: Any, q: Any, given: Any = None) -> Any:
        """The quantiles `q` of one column: a number for a number, and an array for a list.

        With a table as `given`, the result has a row for each of its rows, conditional on the
        other columns that the row holds. A dict is one condition, and adds no axis.
        """
        (j,), levels = self._positions([column]), questions.levels(q)
        if self._codings[j].labels:
            raise ValueError(
                f"Column {column!r} holds labels, which have no quantiles. Use probability."
            )
        is_single = given is None or isinstance(given, Mapping)
        if is_single:
            fixed = self._by_position(given or {}, questions.condition)
            points = np.array([[fixed.get(k, np.nan) for k in range(self.n_features_in_)]])
        else:
            points = self._conditions(given, j)
        questions.warn_if_far(points, self._ranges, self._codings, self._keys())
        found = quantiles(self._table(), j, levels.ravel(), points, thread_count(self.n_jobs))
        found = found.reshape(len(points), *levels.shape)
        return found[0] if is_single else found

    def _part(self, product: ProductDensity | TableDensity, columns: list[int]) -> "Density":
        names = self._names()
        stored = {
            "density": product,
            "names": [names[j] for j in columns] if names else None,
            "codings": [self._codings[j] for j in columns],
            "ranges": None if self._ranges is None else self._ranges[:, columns],
        }
        return Density(stored, self.n_jobs)

    def save(self, path: StrPath) -> None:
        """Write a file for `svskde.load`. It holds the training rows, so share it as you would
        share them."""
        write_model(path, self._stored())


class Density(DensityMethods):
    """A marginal or conditional of a fitted estimator. Its constructor is not public."""

    def __init__(self, stored: dict[str, Any], n_jobs: int | None = None) -> None:
        self.n_jobs = n_jobs
        self._restore(stored)

    def __repr__(self) -> str:
        return f"<Density of {listed(self._keys())}>"
