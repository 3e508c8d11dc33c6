"""A measure of dependence on ranks, which neither outliers nor the margins' shapes can sway."""

import numpy as np
from scipy.special import ndtri

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array, Columns

_BANDWIDTHS = (0.8, 0.62, 0.48, 0.36, 0.26, 0.18, 0.12)


class CopulaScore:
    """A block's leave-one-out log likelihood, in total, for a quick KDE of its normal scores.

    Scores add over blocks, so the gain of a merge owes nothing to the other variables.
    """

    def __init__(self, scores: Array, mass: Array, worth: float) -> None:
        self._normal = ndtri(scores)
        self._normal -= mass @ self._normal
        self._mass = mass
        self._count = worth

    def __call__(self, columns: Columns) -> float:
        rows, mass, size = self._normal[:, columns], self._mass, len(columns)
        root = np.linalg.cholesky((rows.T * mass) @ rows + 1e-6 * np.eye(size))
        white = rows @ np.linalg.inv(root).T
        best = -0.5 * size * np.log(2 * np.pi * np.e)
        previous = -np.inf
        for h in _BANDWIDTHS if size > 1 else ():
            centres = white * (np.sqrt(1 - h * h) / h)
            sums = log_kernel_sums(white / h, centres, mass, leave_out=True)
            value = mass @ (sums - np.log1p(-mass)) - size * np.log(h)
            if value < previous:
                break
            best, previous = max(best, value), value
        # The correlations were fitted with no row left out. Hurvich and Tsai's correction pays.
        optimism = size * (size - 1) / 2 * self._count / max(self._count - size - 2, 1.0)
        return float(self._count * (best - np.log(np.diag(root)).sum()) - optimism)
