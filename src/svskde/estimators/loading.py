"""Opening a saved model."""

from typing import Any

from svskde.estimators.block import BlockKDE
from svskde.estimators.fitted import Density
from svskde.estimators.model_file import read_model
from svskde.estimators.svs import SVSKDE
from svskde.files.atomic import StrPath

_ESTIMATORS: dict[str, type[SVSKDE | BlockKDE]] = {"SVSKDE": SVSKDE, "BlockKDE": BlockKDE}


def _build(stored: dict[str, Any]) -> SVSKDE | BlockKDE | Density:
    if stored["kind"] == "Density":
        return Density(stored)
    model = _ESTIMATORS[stored["kind"]](**stored["parameters"])
    model._restore(stored)
    return model


def load(path: StrPath) -> SVSKDE | BlockKDE | Density:
    """Open a file that `save` wrote. No code in the file is run.

    Raises
    ------
    ValueError
        If the file is damaged, or in a newer format than this release reads.
    """
    return read_model(path, _build)
