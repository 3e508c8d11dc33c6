"""The scikit-learn side of both estimators: fitting, summaries and stored state."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils.validation import check_is_fitted

from svskde.blockkde.columns import frames, inputs
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.training import Training
from svskde.blockkde.model.checks import require
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.fitted_table import FittedTable
from svskde.estimators import describing
from svskde.estimators.fitted import DensityMethods
from svskde.estimators.short_names import short_names
from svskde.numerics.threads import serial_blas, thread_count
from svskde.numerics.types import Columns, Progress
from svskde.svs.density import SvsDensity

_DATE_ORDER = "_date_order"
Fitted = tuple[SvsDensity | TableDensity, dict[str, Any]]


class Estimator(DensityMethods, DensityMixin, BaseEstimator):
    """A subclass supplies `_fit`, `_findings` and `_details`."""

    random_state: Any
    blocks_: tuple[Columns, ...]
    _kind: ClassVar[str]

    def _fit(self, training: Training) -> Fitted:
        """The density, and the fitted attributes to set and to store."""
        raise NotImplementedError

    def _findings(self) -> list[str]:
        """Sentences for the summary."""
        raise NotImplementedError

    def _details(self, names: list[str]) -> dict[str, Any]:
        """Columns for the summary's table, with one entry for each variable."""
        raise NotImplementedError

    def _screened(self, training: Training) -> Training:
        """Without any columns that must not be modelled."""
        return training

    def _codings_of(self, table: Any, names: list[Any] | None) -> list[Coding] | None:
        """How the columns are held as numbers, unless each is itself."""
        return None

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None, groups: Any = None) -> Self:
        """Fit the density to the rows of X. y is ignored.

        A row of weight zero is left out. To BlockKDE, whole weights mean that many copies of each
        row. Otherwise only the ratios of `sample_weight` matter.

        `groups` has a label for each row, such as its subject or chain. One group's rows do not
        count as independent, and are held out together. Rows that form a series are detected.
        """
        return self._fit_showing(X, sample_weight, None, groups)

    def _fit_showing(
        self, X: Any, sample_weight: Any, progress: Progress | None, groups: Any = None
    ) -> Self:
        table = frames.with_columns(X)
        names = inputs.column_names(table)
        titles = inputs.column_titles(table)
        codings = self._codings_of(table, names or titles)
        rows = frames.coded(table, codings, self._allows_gaps)
        labels = list(names or titles or range(rows.shape[1]))
        codings = codings or [Coding()] * rows.shape[1]
        weights = inputs.row_weights(sample_weight, len(rows))
        places = np.flatnonzero(weights > 0)
        numbers = inputs.group_numbers(groups, len(rows), places)
        rows, mass = inputs.weighted_rows(rows, sample_weight, labels)
        generator, threads = inputs.generator_from(self.random_state), thread_count(self.n_jobs)
        training = Training(
            rows,
            weights[places],
            mass,
            labels,
            codings,
            generator,
            threads,
            progress,
            numbers,
            names or titles,
            frames.index_of(table, places),
        )
        training = self._screened(training)
        names = names and training.names
        with serial_blas():
            density, results = self._fit(training)
        stored = {"density": density, "names": names, "titles": titles, "codings": training.codings}
        self._restore(stored | {"rows": training.rows, "results": results})
        return self

    def _restore(self, stored: dict[str, Any]) -> None:
        rows = stored["rows"]
        super()._restore({"ranges": np.array([np.nanmin(rows, 0), np.nanmax(rows, 0)])} | stored)
        self._result_names = list(stored["results"])
        self.blocks_ = stored["density"].block_columns
        for name, value in stored["results"].items():
            setattr(self, name, value)
        self._check_lengths(stored["results"])

    def _check_lengths(self, results: dict[str, Any]) -> None:
        """A damaged file must fail as it is opened, and not when it is used."""
        count, size = self._table.rows.shape
        lengths = {"tau_": size, "marginal_bandwidths_": size, "_groups": count, "_places": count}
        for name, length in lengths.items():
            own = results.get(name)
            require(own is None or len(own) == length, f"its {name} is not {length:,} long")

    def _stored(self) -> dict[str, Any]:
        stored = super()._stored()
        parameters = self.get_params()
        if isinstance(self.random_state, np.random.Generator | np.random.RandomState):
            parameters["random_state"] = None
        results = {name: getattr(self, name) for name in self._result_names}
        mine = {"kind": self._kind, "parameters": parameters, "rows": self._fitted().rows}
        return stored | mine | {"results": results}

    def _restored_names(self) -> set[str]:
        return {
            *super()._restored_names(),
            "_result_names",
            "blocks_",
            *self._result_names,
        }

    def _fitted(self) -> FittedTable:
        if not hasattr(self, "_table"):
            check_is_fitted(self, "_table")
        return self._table

    def _shown_columns(self) -> list[int]:
        """Those that the summary's table lists."""
        return list(range(self.n_features_in_))

    def _description(self) -> tuple[list[str], pd.DataFrame]:
        rows, schema = self._fitted().rows, self._fitted().schema
        labels = short_names(schema.labels)
        joint = [", ".join(labels[j] for j in block) for block in self.blocks_ if len(block) > 1]
        lines = [f"{self._kind} on {len(rows):,} rows and {len(labels)} variables."]
        lines += [describing.wrapped(f"Joint block: {own}.") for own in joint] or [
            "No variables are joint."
        ]
        number = {j: k for k, block in enumerate(self.blocks_, 1) for j in block}
        table = {"variable": labels, "block": [number[j] for j in range(len(labels))]}
        frame = pd.DataFrame(table | self._details(labels)).iloc[self._shown_columns()]
        pairs = zip(labels, schema.labels, strict=True)
        legend = [describing.wrapped(f"'{own}' is: {name}") for own, name in pairs if "…" in own]
        return lines + self._findings() + legend, frame

    def summary(self) -> str:
        """Which variables are joint, what that gains, and what each one is like and goes with."""
        lines, table = self._description()
        return "\n".join([*lines, "", *describing.aligned(table)])


def description(model: Estimator) -> tuple[list[str], pd.DataFrame]:
    """The summary's sentences, and its table."""
    return model._description()


def fit_with_progress(
    model: Estimator, table: pd.DataFrame, progress: Progress, groups: Any
) -> None:
    model._fit_showing(table, None, progress, groups)


def remember_date_order(model: Estimator, order: str) -> None:
    """It is stored with the fit's results, for the command to read other files by."""
    setattr(model, _DATE_ORDER, order)
    model._result_names.append(_DATE_ORDER)


def date_order_of(model: DensityMethods) -> str | None:
    return vars(model)[_DATE_ORDER] if _DATE_ORDER in getattr(model, "_result_names", ()) else None
