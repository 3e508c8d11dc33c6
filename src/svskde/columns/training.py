"""What a fit is given, once it has been checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from svskde.columns.coding import Coding
from svskde.numerics.types import Array, Progress


@dataclass(frozen=True, eq=False)
class Training:
    """`labels` are the columns' names, or else their positions."""

    rows: Array
    mass: Array
    labels: list[Any]
    codings: list[Coding]
    generator: np.random.Generator
    threads: int
    progress: Progress | None
    # Each row's place in the caller's table, and the number of its group.
    places: Array
    groups: Array | None
