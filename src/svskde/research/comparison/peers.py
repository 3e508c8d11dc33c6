"""Other people's estimators, each tuned on the training rows alone.

Every function takes standardised rows and a seed, and returns a log-density function. With
`in_runs`, the rows are a series, and tuning leaves out whole runs of them.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import gaussian_kde
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture
from sklearn.model_selection import KFold
from sklearn.neighbors import KernelDensity

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array

LogDensity = Callable[[Array], Array]
_BANDWIDTHS = np.geomspace(0.03, 2.0, 30)


def _held_out_logs(rows: Array, in_runs: bool) -> Array:
    """Under kernels of unit width, up to a constant."""
    if not in_runs:
        return log_kernel_sums(rows, rows, np.ones(len(rows)), leave_out=True)
    folds = KFold(5).split(rows)
    return np.concatenate([log_kernel_sums(rows[b], rows[a], np.ones(len(a))) for a, b in folds])


def _best_bandwidth(rows: Array, in_runs: bool) -> float:
    """The isotropic bandwidth with the best held-out likelihood."""
    scores = [
        _held_out_logs(rows / h, in_runs).mean() - rows.shape[1] * np.log(h) for h in _BANDWIDTHS
    ]
    return float(_BANDWIDTHS[np.argmax(scores)])


def scipy_kde(rows: Array, seed: int, in_runs: bool = False) -> LogDensity:
    """SciPy's full-covariance KDE, its factor chosen by held-out likelihood."""
    white = rows @ np.linalg.cholesky(np.linalg.inv(np.cov(rows.T)))
    fitted = gaussian_kde(rows.T, bw_method=_best_bandwidth(white, in_runs))
    return lambda points: fitted.logpdf(points.T)


def sklearn_kde(rows: Array, seed: int, in_runs: bool = False) -> LogDensity:
    """scikit-learn's KDE, its bandwidth chosen by held-out likelihood."""
    # With one leaf the sum is exact. The tree's bounds lose accuracy far from the data.
    model = KernelDensity(bandwidth=_best_bandwidth(rows, in_runs), leaf_size=len(rows))
    return model.fit(rows).score_samples


def gaussian_mixture(rows: Array, seed: int, in_runs: bool = False) -> LogDensity:
    """Components, covariance type and ridge chosen by three-fold cross-validation."""

    def model(settings: tuple[int, str, float], starts: int) -> GaussianMixture:
        count, kind, ridge = settings
        options = {"covariance_type": kind, "reg_covar": ridge, "n_init": starts}
        return GaussianMixture(count, random_state=seed % 2**32, **options)

    splitter = KFold(3) if in_runs else KFold(3, shuffle=True, random_state=seed % 2**32)
    folds = list(splitter.split(rows))
    scores: dict[tuple[int, str, float], float] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        for family in (("full", 1e-5), ("full", 1e-3), ("full", 3e-2), ("diag", 1e-3)):
            found: list[float] = []
            for count in (k for k in (1, 2, 3, 4, 6, 8, 12, 16, 24) if 5 * k <= len(rows)):
                fits = (model((count, *family), 1).fit(rows[a]).score(rows[b]) for a, b in folds)
                found.append(sum(fits))
                scores[count, *family] = found[-1]
                if np.argmax(found) < len(found) - 2:
                    break
        return model(max(scores, key=scores.__getitem__), 3).fit(rows).score_samples


def _vine(rows: Array, seed: int, controls: Any) -> LogDensity:
    from pyvinecopulib.sklearn import VineDensity

    return VineDensity(controls=controls, random_state=seed % 2**32).fit(rows).score_samples


def vine(rows: Array, seed: int) -> LogDensity:
    """pyvinecopulib's default: nonparametric pair copulas and kernel margins."""
    return _vine(rows, seed, None)


def parametric_vine(rows: Array, seed: int) -> LogDensity:
    """Parametric pair copulas, with families and the depth chosen by the sparse-vine BIC."""
    import pyvinecopulib

    controls = pyvinecopulib.FitControlsVinecop(
        family_set=pyvinecopulib.itau,
        parametric_method="itau",
        selection_criterion="mbicv",
        select_trunc_lvl=True,
    )
    return _vine(rows, seed, controls)
