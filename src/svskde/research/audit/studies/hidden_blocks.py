"""Designs in which a few dependent variables hide among any number of others.

J1 and AR1 are the paper's. The other two are ours, and are meant to defeat the automatic budget.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from svskde.numerics.types import Array, Columns
from svskde.research.paper.designs import j1

# In AR1 all variables are linked, so the oracle may take any of these runs of neighbours.
BLOCKS: dict[str, list[Columns]] = {
    "J1": [(0, 1)],
    "AR1": [tuple(range(size)) for size in range(2, 7)],
    "parity": [(0, 1, 2)],
    "chequer": [(0, 1)],
}
_SQUARES = 6


def _parity(count: int, generator: np.random.Generator) -> Array:
    """Two fair bits and their parity, blurred. Each pair of the three is independent."""
    bits = generator.integers(2, size=(count, 2))
    corners = np.column_stack([bits, bits.sum(axis=1) % 2]) - 0.5
    return 1.2 * corners + 0.25 * generator.standard_normal((count, 3))


def _chequer(count: int, generator: np.random.Generator) -> Array:
    """Uniform on the dark squares of a board, which is too fine for polynomials of degree four."""
    file = generator.integers(_SQUARES, size=count)
    rank = 2 * generator.integers(_SQUARES // 2, size=count) + file % 2
    return 0.8 * (np.column_stack([file, rank]) + generator.random((count, 2)) - _SQUARES / 2)


def draw(
    name: str, size: int, count: int, designs: Mapping[str, Any], generator: np.random.Generator
) -> Array:
    """`designs` is the config's section of that name. No d × d matrix is formed."""
    rows = generator.standard_normal((count, size))
    if name == "AR1":
        rho = designs["AR1"]["rho"]
        for j in range(1, size):
            rows[:, j] = rho * rows[:, j - 1] + np.sqrt(1 - rho**2) * rows[:, j]
        return rows
    rows *= designs["J1"]["sigma"]
    blocks = {
        "J1": j1(**designs["J1"] | {"dimension": 2}).sample,
        "parity": _parity,
        "chequer": _chequer,
    }
    rows[:, BLOCKS[name][0]] = blocks[name](count, generator)
    return rows
