"""Weighted Gaussian kernels that share one covariance: the atom of every density here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array


@dataclass(frozen=True, eq=False)
class Kernels:
    """Σ_k weights[k] · N(x; centres[k], covariance). The weights need not sum to one."""

    centres: Array
    weights: Array
    covariance: Array

    def __post_init__(self) -> None:
        count, size = self.centres.shape
        if self.weights.shape != (count,) or self.covariance.shape != (size, size):
            raise ValueError("The kernels' centres, weights and covariance do not match in shape.")
        if not (self.weights.min() >= 0 and self.weights.max() > 0):
            raise ValueError("Kernel weights must not be negative, nor all zero.")

    @cached_property
    def _root(self) -> Array:
        return np.linalg.cholesky(self.covariance)

    @cached_property
    def _whitener(self) -> Array:
        return np.linalg.inv(self._root).T

    def _log_determinant(self) -> float:
        return float(np.log(np.diag(self._root)).sum())

    def log_density(self, points: Array, threads: int = 1) -> Array:
        white = points @ self._whitener, self.centres @ self._whitener
        return log_kernel_sums(*white, self.weights, threads=threads) - self._log_determinant()

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        chosen = generator.choice(len(self.weights), count, p=self.weights / self.weights.sum())
        noise = generator.standard_normal((count, self.centres.shape[1]))
        return self.centres[chosen] + noise @ self._root.T

    def marginal(self, keep: list[int]) -> "Kernels":
        return Kernels(self.centres[:, keep], self.weights, self.covariance[np.ix_(keep, keep)])

    def given(self, fixed: list[int], values: Array) -> tuple["Kernels", float]:
        """The kernels of the other variables, with some fixed. Weights are over exp(result[1])."""
        free = [j for j in range(self.centres.shape[1]) if j not in fixed]
        known = self.marginal(fixed)
        gaps = (values - known.centres) @ known._whitener
        link = self.covariance[np.ix_(free, fixed)] @ known._whitener
        with np.errstate(divide="ignore"):
            log_weights = np.log(self.weights) - (gaps**2).sum(axis=1) / 2
        peak = log_weights.max()
        kernels = Kernels(
            self.centres[:, free] + gaps @ link.T,
            np.exp(log_weights - peak),
            self.covariance[np.ix_(free, free)] - link @ link.T,
        )
        return kernels, float(peak - known._log_determinant())

    def scaled(self, factor: float) -> "Kernels":
        return Kernels(self.centres, self.weights * factor, self.covariance)
