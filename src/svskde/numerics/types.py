"""Type aliases, and the range of all numbers."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
OPEN = (-float("inf"), float("inf"))
Columns = tuple[int, ...]
# Called with the steps done and the steps in all.
Progress = Callable[[int, int], None]
