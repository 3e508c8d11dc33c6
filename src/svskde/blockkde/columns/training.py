"""What a fit is given, once it has been checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svskde.blockkde.columns.coding import Coding
from svskde.numerics.types import Array, Progress


@dataclass(frozen=True, eq=False)
class Training:
    """`labels` are the columns' names, or else their positions."""

    rows: Array
    # The weights as they were given, and scaled to sum to one.
    weights: Array
    mass: Array
    labels: list[Any]
    codings: list[Coding]
    generator: np.random.Generator
    threads: int
    progress: Progress | None
    # The number of each row's group.
    groups: Array | None
    # The caller's names for the columns, of any type, and for the rows, unless those just count.
    names: list[Any] | None
    index: pd.Index | None
    # The names of the caller's other columns.
    left_out: tuple[Any, ...] = ()
