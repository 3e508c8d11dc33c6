"""BlockKDE: a product of low-dimensional densities, with nothing to tune."""

import warnings
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from svskde.core.coding import Coding
from svskde.core.mixed import draws
from svskde.core.mixed.density import TableDensity
from svskde.core.product import ProductDensity
from svskde.core.threads import thread_count
from svskde.estimators import describing, frames, inputs, questions
from svskde.estimators.base import Estimator, Fitted, Training
from svskde.estimators.block_fit import Recipe
from svskde.estimators.imputing import central_values
from svskde.estimators.table_fit import fit_table
from svskde.estimators.wishes import wishes_from


class BlockKDE(Estimator):
    """Splits the variables into independent blocks, and fits a flexible density to each.

    Columns may be measurements, counts or labels, with bounds, spikes and gaps.

    Parameters
    ----------
    kinds : "auto", "continuous" or {column: "continuous" | "integer" | "category"}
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
        Column positions, singletons included. The blocks are independent under the model.
    gain_ : float
        The cross-validated gain in log density, for each row, over independent columns.
    history_ : DataFrame
        Each joint block that was fitted: its columns, its gain and whether it was kept.

    Notes
    -----
    For complete measurements, a block's density is a mixture, weighted by cross-validation, of
    estimates of the form::

        f(x) = |T'(x)| · mean_i N(T(x); μ_i + √(1 − h²) (T(X_i) − μ_i), h² Σ_i)

    T warps each variable towards a normal, and μ_i and Σ_i belong to the cluster of row i.
    docs/blockkde.md has the details, and docs/tables.md the model for all other tables.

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

    def _codings_of(self, table: Any, names: list[str] | None) -> list[Coding] | None:
        if not isinstance(table, pd.DataFrame):
            return None
        wishes = wishes_from(self.kinds, self.bounds, names, table.shape[1])
        pairs = zip(table.items(), wishes, strict=True)
        return [frames.coding_of(column, wish.kind) for (_, column), wish in pairs]

    def _fit(self, training: Training) -> Fitted:
        names = training.labels if isinstance(training.labels[0], str) else None
        wishes = wishes_from(self.kinds, self.bounds, names, len(training.labels))
        density, results = fit_table(training, wishes, self._recipe)
        if found := describing.redundancies(
            TableDensity.of(density), training.codings, training.labels
        ):
            warnings.warn(f"Column {' '.join(found)} Draws keep this true.", stacklevel=4)
        return density, results

    def _restore(self, stored: dict[str, Any]) -> None:
        if stored.get("version") == 1:
            stored = stored | {"density": _with_guards_marked(stored["density"])}
        super()._restore(stored)
        self.kinds_ = {key: v.kind for key, v in zip(self._keys(), self._variables(), strict=True)}

    def _restored_names(self) -> set[str]:
        return {*super()._restored_names(), "kinds_"}

    def impute(self, X: Any, draw: bool = False, random_state: Any = None) -> Any:
        """A copy of X with its gaps filled, given the rest of each row.

        A gap gets its median, or in a category its likeliest label. With `draw`, the gaps of a row
        get one joint draw, which keeps the data's spread. Other cells and columns stay as they are.
        """
        table, density = self._as_table(X), self._table()
        points = self._points(table)
        is_gap = np.isnan(points)
        gappy = is_gap.any(axis=1)
        questions.warn_if_far(points[gappy], self._ranges, self._codings, self._keys())
        rows = points.copy()
        if draw:
            rows[gappy] = draws.fill(density, points[gappy], inputs.generator_from(random_state))
        else:
            rows[gappy] = central_values(density, points[gappy], thread_count(self.n_jobs))
        frame = pd.DataFrame(table).copy()
        for j in np.flatnonzero(is_gap.any(axis=0)):
            place = frame.columns.get_loc(self._keys()[j]) if self._has_names(frame) else j
            values, coding = rows[is_gap[:, j], j], self._codings[j]
            frame.isetitem(place, frames.filled(frame.iloc[:, place], is_gap[:, j], values, coding))
        return frames.like(X, frame)

    def _findings(self) -> list[str]:
        table, keys = self._table(), self._labels()
        return [
            f"Gain over independence, cross-validated: {self.gain_:.3f} in log density per row.",
            *describing.redundancies(table, self._codings, keys),
            *describing.lookups(table, keys),
        ]

    def _details(self) -> dict[str, Any]:
        columns = zip(self._variables(), self._codings, self._rows.T, strict=True)
        values = [describing.values_of(*column) for column in columns]
        return {"kind": list(self.kinds_.values()), "values": values}


def _with_guards_marked(product: ProductDensity) -> ProductDensity:
    """Format 1 has no mark for them, but they were always a block's first term."""
    blocks = (
        replace(block, terms=(replace(block.terms[0], is_guard=True), *block.terms[1:]))
        for block in product.blocks
    )
    return replace(product, blocks=tuple(blocks))
