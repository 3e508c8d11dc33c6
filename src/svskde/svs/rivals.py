"""Two simple rivals of SVS, each at a range of settings. Both take rows of unit variance."""

from collections.abc import Iterable, Iterator

import numpy as np

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array
from svskde.numerics.weights import effective_size

_SHRINKAGES = np.array([1e-9, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0])
# With no shrinkage and a factor of one, the full KDE is SciPy's `gaussian_kde`.
_KERNEL_SHRINKAGES = 1e-9, 0.01, 0.1, 1.0
_FACTORS_OF_SCOTTS = 2 ** (np.arange(-16, 9) / 4)


def _sphered(
    train: Array, mass: Array, test: Array, shrinkages: Iterable[float]
) -> Iterator[tuple[Array, Array, float]]:
    """Both sets of rows, whitened by each shrunk covariance, and the log Jacobian of that map.

    The covariance itself is never formed, since a wide table's would not fit in memory.
    """
    train, test = train - mass @ train, test - mass @ train
    _, roots, axes = np.linalg.svd(train * np.sqrt(mass / (1 - mass @ mass))[:, None], False)
    for shrinkage in shrinkages:
        # Off these axes the rows do not vary, so only the shrinkage is left there.
        along, across = np.sqrt((1 - shrinkage) * roots**2 + shrinkage), np.sqrt(shrinkage)
        white_train, white_test = (
            (rows @ axes.T * (1 / along - 1 / across)) @ axes + rows / across
            for rows in (train, test)
        )
        off_axes = train.shape[1] - len(axes)
        yield white_train, white_test, -np.log(along).sum() - off_axes * np.log(across)


def gaussian_logs(train: Array, mass: Array, test: Array) -> Array:
    """Log densities of the `test` rows, with a row for each shrinkage towards no correlation."""
    constant = train.shape[1] / 2 * np.log(2 * np.pi)
    spheres = _sphered(train, mass, test, _SHRINKAGES)
    return np.array([log - constant - (white**2).sum(axis=1) / 2 for _, white, log in spheres])


def full_kde_logs(train: Array, mass: Array, test: Array, threads: int) -> Array:
    """The same for one KDE over all variables, with a row for each shape and width of kernel."""
    size = train.shape[1]
    bandwidths = effective_size(mass) ** (-1 / (size + 4)) * _FACTORS_OF_SCOTTS
    return np.array(
        [
            log_kernel_sums(points / h, centres / h, mass, threads=threads) + log - size * np.log(h)
            for centres, points, log in _sphered(train, mass, test, _KERNEL_SHRINKAGES)
            for h in bandwidths
        ]
    )
