"""What every fitted density can do, in the units and under the names of the caller's columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from svskde.blockkde.columns import frames, inputs, questions
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.schema import Schema
from svskde.blockkde.model import boxes, draws
from svskde.blockkde.model.checks import require
from svskde.blockkde.model.conditions import for_conditions
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.fitted_table import FittedTable
from svskde.blockkde.model.quantiles import quantiles
from svskde.estimators.legacy.formats import from_first_pickles
from svskde.estimators.model_file import from_bytes, to_bytes, write_model
from svskde.files.atomic import StrPath
from svskde.numerics.errors import listed
from svskde.numerics.threads import thread_count
from svskde.numerics.types import Array
from svskde.svs.density import SvsDensity

_PICKLED = "_model_file"


class DensityMethods:
    """The methods that the estimators and `Density` share."""

    n_jobs: int | None
    n_features_in_: int
    feature_names_in_: Array
    _table: FittedTable
    _allows_gaps = True

    def _restore(self, stored: dict[str, Any]) -> None:
        """Become the model that `_stored` describes."""
        density, names, size = stored["density"], stored["names"], stored["density"].size
        codings = stored.get("codings") or [Coding()] * size
        schema = Schema(names, codings, stored.get("ranges"), stored.get("titles"))
        rows = stored.get("rows", np.empty((0, size)))
        widths = {schema.size, len(schema.labels), len(schema.headers), *rows.shape[1:]}
        is_ranged = schema.ranges is None or schema.ranges.shape == (2, size)
        require(widths == {size} and is_ranged, "its parts differ in their number of columns")
        self._table, self.n_features_in_ = (
            FittedTable(density, schema, rows, self._allows_gaps),
            size,
        )
        vars(self).pop("feature_names_in_", None)
        if names is not None:
            self.feature_names_in_ = np.array(names, dtype=object)

    def _stored(self) -> dict[str, Any]:
        return _stored_density(self._fitted().density, self._fitted().schema)

    def _restored_names(self) -> set[str]:
        """The attributes that `_restore` sets."""
        return {"_table", "n_features_in_", "feature_names_in_"}

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the versioned format, so that it outlives changes to our classes."""
        if not hasattr(self, "_table"):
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
            self._restore(from_first_pickles(vars(self), getattr(self, "_kind", "Density")))

    def _fitted(self) -> FittedTable:
        return self._table

    def _points(self, X: Any) -> Array:
        return self._fitted().schema.points(X, self._allows_gaps, type(self).__name__)

    def score_samples(self, X: Any) -> Array:
        """The natural log of the density at each row of X.

        If the model has column names, a frame's columns are matched by name, and any others are
        ignored. A discrete value counts with its probability. BlockKDE integrates a gap out.
        """
        density, points = self._fitted().density, self._points(X)
        if isinstance(density, SvsDensity) and self._allows_gaps and np.isnan(points).any():
            density = self._fitted().table
        return density.log_density(points, thread_count(self.n_jobs))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The total log likelihood of X, as in scikit-learn's ``KernelDensity``. y is ignored."""
        logs = self.score_samples(X)
        weights = inputs.row_weights(sample_weight, len(logs))
        return float(weights[weights > 0] @ logs[weights > 0])

    def sample(self, n_samples: int = 1, random_state: Any = None) -> Array | pd.DataFrame:
        """Draw rows: a DataFrame if the model has column names, else an array.

        They have no gaps, except in a column that does not apply to the row.
        """
        density, schema = self._fitted().density, self._fitted().schema
        count, generator = (
            inputs.whole_number("n_samples", n_samples, 0),
            inputs.generator_from(random_state),
        )
        if isinstance(density, TableDensity):
            rows = draws.sample(density, count, generator)
        else:
            rows = density.sample(count, generator)
        if not schema.names and all(coding.is_plain for coding in schema.codings):
            return rows
        frame = frames.as_frame(rows, schema.codings, schema.names)
        return frame if schema.names else frame.to_numpy()

    def marginal(self, columns: Any) -> "Density":
        """The density of one or more columns, by name or position, in the order given.

        It is exact, except after whitening: see docs/library.md.
        """
        keep = self._fitted().schema.positions(
            [columns] if np.ndim(columns) == 0 else list(columns)
        )
        if not keep:
            raise ValueError("A marginal needs at least one column.")
        return self._part(self._fitted().marginal(keep), keep)

    def conditional(self, values: Mapping[Any, Any]) -> "Density":
        """The density of the other columns, in their order, given ``{column: value}``.

        It is exact, except after whitening: see docs/library.md. A value far outside the data
        gets a warning.
        """
        fixed = self._fitted().by_position(values, questions.condition)
        free = [j for j in range(self.n_features_in_) if j not in fixed]
        if not free:
            raise ValueError("A conditional must leave at least one column free.")
        found = self._part(self._fitted().given(fixed), free)
        point = np.array([[fixed.get(j, np.nan) for j in range(self.n_features_in_)]])
        questions.warn_if_far(point, self._fitted().schema)
        return found

    def probability(self, event: Mapping[Any, Any], given: Any = None) -> Any:
        """The probability that every column in ``{column: range or value}`` is as given.

        A range is ``(low, high)``, inclusive, with None for an open end. A column of labels takes
        one label, or a list of them, and an ordered category also a range. With a table as `given`,
        the result has a probability for each of its rows, conditional on the other columns that the
        row holds. A dict is one condition. docs/tables.md states the accuracy.
        """
        fitted = self._fitted()
        sides = fitted.by_position(event, questions.side)
        points = fitted.conditions(given, list(sides))
        questions.warn_if_far(points, fitted.schema)
        found = boxes.probability(
            for_conditions(fitted.table, fitted.schema, points), sides, points
        )
        return float(found[0]) if given is None or isinstance(given, Mapping) else found

    def quantile(self, column: Any, q: Any, given: Any = None) -> Any:
        """The quantiles `q` of one column: a number for a number, and an array for a list.

        With a table as `given`, the result has a row for each of its rows, conditional on the
        other columns that the row holds. A dict is one condition, and adds no axis.
        """
        fitted = self._fitted()
        (j,), levels = fitted.schema.positions([column]), questions.levels(q)
        coding = fitted.schema.codings[j]
        if coding.labels and not coding.is_ordered:
            raise ValueError(
                f"Column {column!r} holds labels with no order, so it has no quantiles. Use "
                "probability, or make it an ordered category."
            )
        is_single = given is None or isinstance(given, Mapping)
        points = fitted.conditions(given, [j])
        questions.warn_if_far(points, fitted.schema)
        density = for_conditions(fitted.table, fitted.schema, points)
        found = quantiles(density, j, levels.ravel(), points, thread_count(self.n_jobs))
        if not coding.is_plain:
            typed = fitted.typed(j, found.ravel())
            if is_single and not levels.ndim:
                return typed.iloc[0]
            found = typed.to_numpy()
        found = found.reshape(len(points), *levels.shape)
        return found[0] if is_single else found

    def _part(self, density: SvsDensity | TableDensity, columns: list[int]) -> "Density":
        return Density(_stored_density(density, self._fitted().schema.part(columns)), self.n_jobs)

    def save(self, path: StrPath) -> None:
        """Write a file for `svskde.load`. It holds the training rows, so only its owner may read
        a new one. It replaces no file but a model."""
        write_model(path, self._stored())


class Density(DensityMethods):
    """A marginal or conditional of a fitted estimator. Its constructor is not public."""

    def __init__(self, stored: dict[str, Any], n_jobs: int | None = None) -> None:
        self.n_jobs = n_jobs
        self._restore(stored)

    def __repr__(self) -> str:
        return f"<Density of {listed(self._table.schema.headers)}>"


def _stored_density(density: SvsDensity | TableDensity, schema: Schema) -> dict[str, Any]:
    columns = {"names": schema.names, "codings": schema.codings, "ranges": schema.ranges}
    return {"kind": "Density", "density": density, "titles": schema.titles, **columns}


def fitted_table(model: DensityMethods) -> FittedTable:
    """For the plots and the command. It is no attribute, since it must not become public."""
    return model._fitted()
