"""The scikit-learn side of both estimators: fitting, summaries and stored state."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils.validation import check_is_fitted

from svskde.core.product import ProductDensity
from svskde.core.threads import serial_blas, thread_count
from svskde.core.types import Array, Columns, Progress
from svskde.estimators import inputs
from svskde.estimators.fitted import DensityMethods


@dataclass(frozen=True, eq=False)
class Training:
    """Checked input to a fit. `labels` are the columns' names, or else their positions."""

    rows: Array
    mass: Array
    labels: list[Any]
    generator: np.random.Generator
    threads: int
    progress: Progress | None

    def subsample(self, most: int | None) -> Array:
        """The positions of all rows, or of a seeded sample of `most`."""
        if most is None or len(self.rows) <= most:
            return np.arange(len(self.rows))
        return np.sort(self.generator.choice(len(self.rows), most, replace=False))


class Estimator(DensityMethods, DensityMixin, BaseEstimator):
    """A subclass supplies `_fit`, `_findings` and `_variables`."""

    random_state: Any
    blocks_: tuple[Columns, ...]
    _kind: ClassVar[str]

    def _fit(self, training: Training) -> tuple[ProductDensity, dict[str, Any]]:
        """The density, and the fitted attributes to set and to store."""
        raise NotImplementedError

    def _findings(self) -> list[str]:
        """Sentences for the summary."""
        raise NotImplementedError

    def _variables(self) -> dict[str, Any]:
        """Columns for the summary's table, with one entry for each variable."""
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Fit the density to the rows of X. y is ignored.

        Only the ratios of `sample_weight` matter. A row of weight zero is left out.
        """
        return self._fit_showing(X, sample_weight, None)

    def _fit_showing(self, X: Any, sample_weight: Any, progress: Progress | None) -> Self:
        rows, mass, names = inputs.training_rows(X, sample_weight)
        labels = list(names or range(rows.shape[1]))
        generator, threads = inputs.generator_from(self.random_state), thread_count(self.n_jobs)
        with serial_blas():
            product, results = self._fit(Training(rows, mass, labels, generator, threads, progress))
        self._settle(product, names, rows, results)
        return self

    def _settle(
        self, product: ProductDensity, names: list[str] | None, rows: Array, results: dict[str, Any]
    ) -> None:
        self._adopt(product, names)
        self._rows = rows
        self._result_names = list(results)
        self.blocks_ = tuple(block.columns for block in product.blocks)
        for name, value in results.items():
            setattr(self, name, value)

    def _fitted(self) -> ProductDensity:
        check_is_fitted(self)
        return self._product

    def _description(self) -> tuple[list[str], pd.DataFrame]:
        labels = self._labels()
        joint = [", ".join(labels[j] for j in block) for block in self.blocks_ if len(block) > 1]
        lines = [f"{self._kind} on {len(self._rows):,} rows and {len(labels)} variables."]
        lines += [f"Joint block: {block}." for block in joint] or ["No variables are joint."]
        number = {j: k for k, block in enumerate(self.blocks_, 1) for j in block}
        table = {"variable": labels, "block": [number[j] for j in range(len(labels))]}
        return lines + self._findings(), pd.DataFrame(table | self._variables())

    def summary(self) -> str:
        """Which variables are joint, how sharp each is, and the gain over independence."""
        lines, table = self._description()
        return "\n".join([*lines, "", table.to_string(index=False, float_format="{:.4g}".format)])

    def _stored(self) -> dict[str, Any]:
        stored = super()._stored()
        parameters = self.get_params()
        if isinstance(self.random_state, np.random.Generator | np.random.RandomState):
            parameters["random_state"] = None
        results = {name: getattr(self, name) for name in self._result_names}
        mine = {"kind": self._kind, "parameters": parameters, "rows": self._rows}
        return stored | mine | {"results": results}
