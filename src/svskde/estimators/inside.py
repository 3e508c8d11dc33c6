"""What the command line and the plots need of a model, beyond its public methods. Internal."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from svskde.core.types import Array, Progress
from svskde.estimators.base import Estimator
from svskde.estimators.fitted import DensityMethods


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


def description(model: Estimator) -> tuple[list[str], pd.DataFrame]:
    """The summary's sentences, and its table."""
    return model._description()


def fit_with_progress(model: Estimator, table: pd.DataFrame, progress: Progress) -> None:
    model._fit_showing(table, None, progress)
