"""Leave-one-out likelihood as the fitness of a τ: our alternative to LSCV."""

from functools import cache

import numpy as np

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array


def _mean_log_density(columns: Array, widths: Array) -> float:
    points = columns / widths
    mass = np.full(len(points), 1 / (len(points) - 1))
    return log_kernel_sums(points, points, mass, leave_out=True).mean() - np.log(widths).sum()


class Likelihood:
    """Minus the mean gain in log density over the product of marginals, at the grid's best h.

    The marginals outside the block cancel, so every row counts alike however many there are.
    """

    def __init__(self, rows: Array, marginal_bandwidths: Array, grid: Array) -> None:
        self._rows, self._grid = rows, grid
        self._alone = np.array(
            [
                _mean_log_density(rows[:, [j]], marginal_bandwidths[[j]])
                for j in range(rows.shape[1])
            ]
        )
        # By size of block, the step that was best last time.
        self._starts: dict[int, int] = {}

    def __call__(self, taus: Array) -> tuple[Array, Array]:
        values, steps = zip(*map(self._climb, taus), strict=True)
        return np.array(values), self._grid[list(steps)]

    def _climb(self, tau: Array) -> tuple[float, int]:
        """Step along the grid to the peak. On smooth data the likelihood has one."""
        joint = np.flatnonzero(tau)

        @cache
        def loss(step: int) -> float:
            if not 0 <= step < len(self._grid):
                return np.inf
            widths = self._grid[step] / np.sqrt(tau[joint])
            return self._alone[joint].sum() - _mean_log_density(self._rows[:, joint], widths)

        step = self._starts.get(len(joint), len(self._grid) // 2)
        for way in (1, -1):
            while loss(step + way) < loss(step):
                step += way
        self._starts[len(joint)] = step
        return loss(step), step
