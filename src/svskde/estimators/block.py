"""BlockKDE: a product of low-dimensional densities, with nothing to tune."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from svskde.blockkde.columns import frames, inputs, questions
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.declarations import declarations_from, kinds_from
from svskde.blockkde.columns.filling import with_fills
from svskde.blockkde.columns.identifiers import find_subjects, is_shared
from svskde.blockkde.columns.kinds import are_whole
from svskde.blockkde.columns.training import Training
from svskde.blockkde.columns.variable import DATE
from svskde.blockkde.fitting.block_fit import Recipe
from svskde.blockkde.fitting.table_fit import fit_table
from svskde.blockkde.model.conditions import for_conditions
from svskde.blockkde.model.imputing import central_values
from svskde.blockkde.model.uncertainty import proper_fill
from svskde.blockkde.outliers.scores import OutlierScorer
from svskde.estimators import describing
from svskde.estimators.base import Estimator, Fitted
from svskde.estimators.short_names import short_names
from svskde.numerics.errors import listed
from svskde.numerics.threads import thread_count
from svskde.numerics.types import Array

_IDENTIFYING = (
    "A label that belongs to only a few rows, or to one subject, may identify someone. To model "
    "such a column, declare its kind as 'category'."
)


class BlockKDE(Estimator):
    """Splits the variables into independent blocks, and fits a flexible density to each.

    Columns may be measurements, counts, labels or dates, with bounds, spikes and gaps.

    Parameters
    ----------
    kinds : "auto", "continuous" or {column: "continuous" | "integer" | "category" | "date"}
        "auto" infers each column's kind, and a dict overrides some of them. "continuous" takes
        every column for an unbounded measurement.
    bounds : {column: (low, high)}, optional
        The density is zero outside these. None is an open end. They replace inferred limits.
    random_state : int or numpy Generator, optional
        Seeds the folds, the clusters' starting points and the jitter of tied values.
    n_jobs : int, optional
        Threads. None means every available core. Results do not depend on it.

    Attributes
    ----------
    kinds_ : dict
        Each column's kind, by name or else by position.
    blocks_ : tuple of tuples
        Column positions, singletons included. The blocks are independent under the model. A column
        that is derived from another is in that one's block.
    gain_ : float
        The cross-validated gain in log density, for each row, over independent columns.
    history_ : DataFrame
        Each joint block that was fitted: its columns, its gain and whether it was kept.

    Notes
    -----
    A block's density is a mixture, weighted by cross-validation, of estimates of the form::

        f(x) = |T'(x)| · mean_i N(T(x); μ_i + √(1 − h²) (T(X_i) − μ_i), h² Σ_i)

    T warps each variable towards a normal, and μ_i and Σ_i belong to the cluster of row i.
    Each label multiplies a row's term by its probability in a table, and a gap is integrated out.
    docs/blockkde.md has the details.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 5))
    >>> X[:, 2] = X[:, 0] ** 2 + 0.3 * X[:, 2]
    >>> X[:, 4] += X[:, 3]
    >>> BlockKDE(random_state=0).fit(X).blocks_
    ((0, 2), (1,), (3, 4))
    """

    _kind = "BlockKDE"
    _recipe: ClassVar[Recipe] = Recipe()
    gain_: float
    history_: pd.DataFrame
    kinds_: dict[Any, str]
    # An old model has none of these.
    _notes: Sequence[str] = ()
    _groups: Array | None = None
    # The fitted rows' names. An earlier release kept their positions in X, if some had no weight.
    _places: pd.Index | Array | None = None

    def __init__(
        self,
        *,
        kinds: Any = "auto",
        bounds: Any = None,
        random_state: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.kinds = kinds
        self.bounds = bounds
        self.random_state = random_state
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An old pickle has neither argument.
        super().__setstate__({"kinds": "auto", "bounds": None} | state)

    def _screened(self, training: Training) -> Training:
        """Draws must hold no real person, so subjects are sought and their names are left out."""
        rows, names, codings = training.rows, training.labels, training.codings
        groups = training.groups
        if groups is None:
            groups = find_subjects(rows, np.array([bool(own.labels) for own in codings]))
        counts = training.weights if are_whole(training.weights) else None
        kinds = kinds_from(self.kinds, training.names, len(names))
        kept = [
            j
            for j, own in enumerate(codings)
            if kinds[j] or own.is_ordered or not own.labels or is_shared(rows[:, j], groups, counts)
        ]
        if len(kept) == len(names):
            return replace(training, groups=groups)
        labels, left_out = [names[j] for j in kept], tuple(np.delete(np.array(names, object), kept))
        declared = (own for own in (self.kinds, self.bounds) if isinstance(own, Mapping))
        # Positions would come to mean other columns.
        if not kept or not all(isinstance(key, str) for key in chain(names, *declared)):
            raise ValueError(f"Leave out {listed(left_out)}. {_IDENTIFYING}")
        warnings.warn(f"Left out {listed(left_out)}. {_IDENTIFYING}", stacklevel=4)
        rows, codings = rows[:, kept].copy(), [codings[j] for j in kept]
        screened = replace(training, rows=rows, codings=codings, labels=labels, names=labels)
        return replace(screened, groups=groups, left_out=left_out)

    def _codings_of(self, table: Any, names: list[Any] | None) -> list[Coding] | None:
        if not isinstance(table, pd.DataFrame):
            return None
        pairs = zip(table.items(), kinds_from(self.kinds, names, table.shape[1]), strict=True)
        return [frames.coding_of(column, kind) for (_, column), kind in pairs]

    def _fit(self, training: Training) -> Fitted:
        declarations = declarations_from(self.kinds, self.bounds, training.names, training.codings)
        density, results, folds = fit_table(training, declarations, self._recipe)
        notes = describing.worth_notes(folds, len(training.rows), training.groups is not None)
        for note in notes if folds.is_serial or folds.worth < describing.FEW_ROWS else ():
            warnings.warn(note, stacklevel=4)
        notes += [f"Left out {listed(training.left_out)}. {_IDENTIFYING}"] * bool(training.left_out)
        results |= {"_notes": notes, "_groups": training.groups, "_places": training.index}
        if found := describing.redundancies(density, training.codings, training.labels):
            warnings.warn(f"Column {' '.join(found)} Draws keep this true.", stacklevel=4)
        return density, results

    def _restore(self, stored: dict[str, Any]) -> None:
        super()._restore(stored)
        self._outlier_scorer: OutlierScorer | None = None
        schema = self._table.schema
        columns = zip(schema.headers, schema.codings, self._table.variables, strict=True)
        self.kinds_ = {key: DATE if coding.clock else own.kind for key, coding, own in columns}

    def _restored_names(self) -> set[str]:
        return {*super()._restored_names(), "kinds_", "_outlier_scorer"}

    def impute(self, X: Any, draw: bool = False, random_state: Any = None) -> Any:
        """A copy of X with its gaps filled, given the rest of each row.

        A gap gets its median, or in a category its likeliest label. With `draw`, the gaps of a row
        get one joint draw, which keeps the data's spread. Each seed also draws the model's own
        error, so several can be pooled by Rubin's rules. Other cells and columns stay as they are,
        and so does a gap in a column that does not apply to its row.
        """
        schema = self._fitted().schema
        table = schema.as_table(X)
        points = self._points(table)
        is_gap = np.isnan(points)
        gappy = is_gap.any(axis=1)
        questions.warn_if_far(points[gappy], schema)
        rows, density = points.copy(), for_conditions(self._fitted().table, schema, points)
        if draw:
            generator = inputs.generator_from(random_state)
            rows[gappy] = proper_fill(density, self._fitted().rows, points[gappy], generator)
        else:
            rows[gappy] = central_values(density, points[gappy], thread_count(self.n_jobs))
        frame = pd.DataFrame(table)
        fills = {
            place: (gaps, pd.Series(frames.decoded(values[gaps], coding)))
            for place, gaps, values, coding in zip(
                schema.places_in(frame),
                (is_gap & ~np.isnan(rows)).T,
                rows.T,
                schema.codings,
                strict=True,
            )
            if gaps.any()
        }
        return with_fills(X, frame, fills)

    def outliers(self, X: Any = None) -> pd.DataFrame:
        """How odd each row of X is, or with no X each fitted row, judged as if it were left out.

        The result is in the rows' order. A higher `score` is odder. `p_value` is the chance that
        a row like the fitted ones scores as high, and `column` is the one most to blame. The first
        call fits its own detectors, which docs/outliers.md describes.
        """
        fitted = self._fitted()
        if self._outlier_scorer is None:
            self._outlier_scorer = OutlierScorer(fitted.table, fitted.rows, self._groups)
        index = self._places if X is None else getattr(fitted.schema.as_table(X), "index", None)
        scores, p_values, columns = self._outlier_scorer.scores_of(
            None if X is None else self._points(X)
        )
        found = {
            "score": scores,
            "p_value": p_values,
            "column": np.array(fitted.schema.headers, dtype=object)[columns],
        }
        return pd.DataFrame(found, index if isinstance(index, pd.Index | np.ndarray) else None)

    def _findings(self) -> list[str]:
        table, schema = self._fitted().table, self._fitted().schema
        names = short_names(schema.labels)
        return [
            f"Gain over independence, cross-validated: {self.gain_:.3f} in log density per row.",
            *map(describing.wrapped, self._notes),
            *describing.redundancies(table, schema.codings, names),
            *describing.lookups(table, names),
            *describing.orders(table, names),
            *describing.presences(table, schema.codings, names),
        ]

    def _details(self, names: list[str]) -> dict[str, Any]:
        fitted = self._fitted()
        columns = zip(fitted.variables, fitted.schema.codings, fitted.rows.T, strict=True)
        values = [describing.values_of(*column) for column in columns]
        return {
            "kind": list(self.kinds_.values()),
            "values": values,
            "strongest partners (0 to 1)": describing.partners(
                fitted.rows, fitted.schema.codings, names
            ),
        }
