"""Type aliases."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Columns = tuple[int, ...]
# Called with the steps done and the steps in all.
Progress = Callable[[int, int], None]
