"""What every fitted density can do, in the units and under the names of the caller's columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from svskde.core.errors import listed
from svskde.core.product import ProductDensity
from svskde.core.threads import thread_count
from svskde.core.types import Array
from svskde.estimators import inputs
from svskde.io.atomic import StrPath
from svskde.io.model_file import write_model


class DensityMethods:
    """The methods that the estimators and `Density` share."""

    n_jobs: int | None
    n_features_in_: int
    feature_names_in_: Array
    _product: ProductDensity

    def _adopt(self, product: ProductDensity, names: Sequence[str] | None) -> None:
        self._product = product
        self.n_features_in_ = product.size
        vars(self).pop("feature_names_in_", None)
        if names is not None:
            if len(names) != product.size:
                raise ValueError("There must be one name for each column.")
            self.feature_names_in_ = np.array(names, dtype=object)

    def _fitted(self) -> ProductDensity:
        return self._product

    def _names(self) -> list[str] | None:
        return list(self.feature_names_in_) if hasattr(self, "feature_names_in_") else None

    def _labels(self) -> list[str]:
        """The names, or x0, x1 and so on."""
        return self._names() or [f"x{j}" for j in range(self._fitted().size)]

    def _positions(self, columns: Sequence[Any]) -> list[int]:
        return inputs.positions(columns, self._names(), self._fitted().size)

    def _points(self, X: Any) -> Array:
        size, names = self._fitted().size, self._names()
        if names and isinstance(X, pd.DataFrame) and any(isinstance(c, str) for c in X.columns):
            if missing := [name for name in names if name not in X.columns]:
                raise ValueError(f"X lacks columns that the model needs: {listed(missing)}.")
            X = X[names]
        points = inputs.as_rows(X)
        if points.shape[1] != size:
            raise ValueError(
                f"X has {points.shape[1]} features, but {type(self).__name__} is expecting "
                f"{size} features as input."
            )
        return points

    def score_samples(self, X: Any) -> Array:
        """The natural log of the density at each row of X.

        If the model has column names, a DataFrame's columns are matched by name, and any
        others are ignored.
        """
        return self._fitted().log_density(self._points(X), thread_count(self.n_jobs))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The total log likelihood of X, as in scikit-learn's ``KernelDensity``. y is ignored."""
        logs = self.score_samples(X)
        weights = inputs.row_weights(sample_weight, len(logs))
        return float(weights[weights > 0] @ logs[weights > 0])

    def sample(self, n_samples: int = 1, random_state: Any = None) -> Array | pd.DataFrame:
        """Draw rows: a DataFrame if the model has column names, else an array."""
        count = inputs.whole_number("n_samples", n_samples, 0)
        rows = self._fitted().sample(count, inputs.generator_from(random_state))
        return pd.DataFrame(rows, columns=names) if (names := self._names()) else rows

    def marginal(self, columns: Any) -> "Density":
        """The density of one or more columns, by name or position, in the order given.

        It is exact, except after whitening: see docs/library.md.
        """
        keep = self._positions([columns] if np.ndim(columns) == 0 else list(columns))
        if not keep:
            raise ValueError("A marginal needs at least one column.")
        return self._part(self._fitted().marginal(keep), keep)

    def conditional(self, values: Mapping[Any, float]) -> "Density":
        """The density of the other columns, in their order, given ``{column: value}``.

        It is exact, except after whitening: see docs/library.md.
        """
        values = dict(values)
        fixed = dict(zip(self._positions(list(values)), map(float, values.values()), strict=True))
        free = [j for j in range(self.n_features_in_) if j not in fixed]
        if not free:
            raise ValueError("A conditional must leave at least one column free.")
        return self._part(self._fitted().given(fixed) if fixed else self._fitted(), free)

    def _part(self, product: ProductDensity, columns: list[int]) -> "Density":
        names = self._names()
        return Density(product, [names[j] for j in columns] if names else None, self.n_jobs)

    def _stored(self) -> dict[str, Any]:
        return {"kind": "Density", "density": self._fitted(), "names": self._names()}

    def save(self, path: StrPath) -> None:
        """Write a file for `svskde.load`. It holds the training rows, so share it as you would
        share them."""
        write_model(path, self._stored())


class Density(DensityMethods):
    """A marginal or conditional of a fitted estimator. Its constructor is not public."""

    def __init__(
        self, product: ProductDensity, names: Sequence[str] | None, n_jobs: int | None = None
    ) -> None:
        self.n_jobs = n_jobs
        self._adopt(product, names)

    def __repr__(self) -> str:
        return f"<Density of {listed(self._names() or range(self.n_features_in_))}>"
