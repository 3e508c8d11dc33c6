"""Opening a saved model."""

from typing import Any

from svskde.core.product import ProductDensity
from svskde.estimators.block import BlockKDE
from svskde.estimators.fitted import Density
from svskde.estimators.svs import SVSKDE
from svskde.io.atomic import StrPath
from svskde.io.model_file import read_model

_ESTIMATORS: dict[str, type[SVSKDE | BlockKDE]] = {"SVSKDE": SVSKDE, "BlockKDE": BlockKDE}


def _build(stored: dict[str, Any]) -> SVSKDE | BlockKDE | Density:
    if not isinstance(stored["density"], ProductDensity):
        raise TypeError("it holds no density")
    if stored["kind"] == "Density":
        return Density(stored["density"], stored["names"])
    model = _ESTIMATORS[stored["kind"]](**stored["parameters"])
    model._settle(stored["density"], stored["names"], stored["rows"], stored["results"])
    return model


def load(path: StrPath) -> SVSKDE | BlockKDE | Density:
    """Open a file that `save` wrote. No code in the file is run.

    Raises
    ------
    ValueError
        If the file is damaged, or in a newer format than this release reads.
    """
    return read_model(path, _build)
