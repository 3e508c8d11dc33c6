"""What the command line and the plots need of a model, beyond its public methods. Internal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from svskde.columns import frames
from svskde.columns.coding import UNSEEN
from svskde.columns.kinds import rounding_step
from svskde.columns.variable import CONTINUOUS, INTEGER, Variable
from svskde.estimators import describing, questions
from svskde.estimators.base import Estimator
from svskde.estimators.fitted import DensityMethods
from svskde.model import draws
from svskde.numerics.errors import listed
from svskde.numerics.types import Array, Progress


def names(model: DensityMethods) -> list[str] | None:
    """The columns' names, if the model was given any."""
    return model._names()


def labels(model: DensityMethods) -> list[str]:
    """The names, or x0, x1 and so on."""
    return model._labels()


def positions(model: DensityMethods, columns: Sequence[Any]) -> list[int]:
    return model._positions(columns)


def training_rows(model: Estimator) -> Array:
    return model._rows


def training_frame(model: Estimator) -> pd.DataFrame:
    """The training rows with their labels, and their gaps."""
    columns = {}
    for name, column, coding, variable in zip(
        model._labels(), model._rows.T, model._codings, model._variables(), strict=True
    ):
        known = np.flatnonzero(~np.isnan(column))
        own = replace(coding, dtype="Int64") if variable.kind == INTEGER else coding
        cells = pd.Series(frames.decoded(column[known], own)).set_axis(known)
        columns[name] = cells.reindex(range(len(column)))
    return pd.DataFrame(columns)


def description(model: Estimator) -> tuple[list[str], pd.DataFrame]:
    """The summary's sentences, and its table."""
    return model._description()


def fit_with_progress(
    model: Estimator, table: pd.DataFrame, progress: Progress, groups: Any
) -> None:
    model._fit_showing(table, None, progress, groups)


def allows_gaps(model: DensityMethods) -> bool:
    return model._allows_gaps


def variables(model: DensityMethods) -> list[Variable]:
    return model._variables()


def known_labels(model: DensityMethods) -> dict[str, tuple[Any, ...]]:
    """For each column of labels, those that it has."""
    pairs = zip(model._labels(), model._codings, strict=True)
    return {name: coding.labels for name, coding in pairs if coding.labels}


def unseen_labels(model: DensityMethods, table: pd.DataFrame) -> list[str]:
    """A notice for each column with labels that the model lacks. They may be misspelt."""
    notices = []
    for (name, column), coding in zip(table.items(), model._codings, strict=True):
        distinct = column.dropna().unique() if coding.labels else ()
        if unseen := [label for label in distinct if coding.place_of(label) == UNSEEN]:
            notices.append(
                f"Column {name!r} has labels that the model has not seen: {listed(unseen)}."
            )
    return notices


def level_names(model: DensityMethods, column: int) -> list[str]:
    return [describing.shown(v, model._codings[column]) for v in model._variables()[column].levels]


def coded_sample(model: DensityMethods, count: int, generator: np.random.Generator) -> Array:
    """Draws with codes for labels, as in `training_rows`."""
    return draws.sample(model._table(), count, generator)


def marginal_logs(model: DensityMethods, columns: list[int], rows: Array) -> Array:
    """The marginal log density of coded rows."""
    return model._table().marginal(columns).log_density(rows)


def bin_chances(model: DensityMethods, column: int, edges: Array) -> Array:
    """The probability of the measured values between each two edges."""
    marginal, levels = model.marginal([column]), model._variables()[column].levels
    below = [
        marginal.probability({0: (None, edge)})
        - sum(marginal.probability({0: level}) for level in levels[levels <= edge])
        for edge in edges
    ]
    return np.diff(below)


def most_dependent(model: Estimator, columns: Sequence[int], count: int) -> list[int]:
    """Some of the columns: the closest pairs first, and constant ones last."""
    columns = sorted(columns, key=lambda j: model._variables()[j].is_constant)
    pairs = describing.strongest_pairs(
        model._rows[:, columns], [model._codings[j] for j in columns]
    )
    ranked = sorted((-strength, j, k) for j, own in enumerate(pairs) for k, strength in own)
    places = dict.fromkeys(
        [*(place for _, *pair in ranked for place in pair), *range(len(columns))]
    )
    return sorted(columns[place] for place in list(places)[:count])


def rounded(model: DensityMethods, column: int, values: Array) -> Array:
    """Measurements, with no more decimals than the data had."""
    variable = model._variables()[column]
    if variable.kind != CONTINUOUS or not variable.is_measured:
        return values
    if not variable.step and isinstance(model, Estimator):
        data = model._rows[:, column]
        step = rounding_step(data[~np.isnan(data)])
        # Whole numbers that were taken for continuous are meant to be smoothed.
        variable = replace(variable, step=step if step < 1 else 0.0)
    found = variable.rounded(values)
    return np.where(np.isin(values, variable.levels) | variable.forbids(found), values, found)


def repeated(model: DensityMethods, column: int, value: Any, count: int) -> pd.Series:
    """A value that was conditioned on, as a column of the model's own type."""
    number = model._by_position({column: value}, questions.condition)[column]
    coding = model._codings[column]
    if model._variables()[column].kind == INTEGER:
        coding = replace(coding, dtype="int64")
    return pd.Series(frames.decoded(np.full(count, number), coding))
