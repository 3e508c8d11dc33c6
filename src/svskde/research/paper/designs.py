"""The paper's two true densities, J1 and AR1, as Gaussian mixtures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import logsumexp, ndtri

from svskde.numerics.types import Array


def log_normal(gaps: Array, covariances: Array) -> Array:
    """log N(gap; 0, covariance), broadcast over leading axes."""
    whitened = np.einsum("...ij,...j->...i", np.linalg.inv(np.linalg.cholesky(covariances)), gaps)
    log_volume = np.linalg.slogdet(2 * np.pi * covariances)[1]
    return -0.5 * ((whitened**2).sum(axis=-1) + log_volume)


@dataclass(frozen=True, eq=False)
class Mixture:
    """Σ_k weights[k] · N(means[k], covariances[k])."""

    weights: Array
    means: Array
    covariances: Array

    @property
    def size(self) -> int:
        return self.means.shape[1]

    def log_density(self, points: Array) -> Array:
        logs = log_normal(points[:, None] - self.means, self.covariances)
        return logsumexp(logs, b=self.weights, axis=1)

    def marginal(self, columns: list[int]) -> "Mixture":
        covariances = self.covariances[:, columns][:, :, columns]
        return Mixture(self.weights, self.means[:, columns], covariances)

    def smoothed(self, variances: Array) -> "Mixture":
        """The convolution with a Gaussian kernel that has these variances on the axes."""
        return Mixture(self.weights, self.means, self.covariances + np.diag(variances))

    def overlap(self, other: "Mixture") -> float:
        """∫ self · other."""
        gaps = self.means[:, None] - other.means
        logs = log_normal(gaps, self.covariances[:, None] + other.covariances)
        return float(self.weights @ np.exp(logs) @ other.weights)

    def from_uniforms(self, uniforms: Array) -> Array:
        """Map (n, d + 1) points of the unit cube to draws."""
        component = np.searchsorted(np.cumsum(self.weights)[:-1], uniforms[:, 0])
        normals = ndtri(np.clip(uniforms[:, 1:], 1e-16, 1 - 1e-16))
        rows = np.empty_like(normals)
        for k, root in enumerate(np.linalg.cholesky(self.covariances)):
            rows[component == k] = self.means[k] + normals[component == k] @ root.T
        return rows

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        return self.from_uniforms(generator.random((count, self.size + 1)))


def j1(dimension: int, sigma: float, separation: float, correlations: list[float]) -> Mixture:
    """Wand and Jones's trimodal Type J in the first two variables; the rest are independent.

    This is Type J1 of the paper's Section 4.
    """
    means = np.zeros((3, dimension))
    means[:, 0] = -separation, separation, 0.0
    covariances = np.tile(np.eye(dimension), (3, 1, 1))
    covariances[:, 0, 1] = covariances[:, 1, 0] = correlations
    return Mixture(np.full(3, 1 / 3), means, sigma**2 * covariances)


def ar1(dimension: int, rho: float) -> Mixture:
    """Type AR1 of the paper's Section 4: a Gaussian with correlation ρ^|i − j|."""
    lags = np.abs(np.subtract.outer(np.arange(dimension), np.arange(dimension)))
    return Mixture(np.ones(1), np.zeros((1, dimension)), (float(rho) ** lags)[None])


def design(name: str, settings: Mapping[str, Any]) -> Mixture:
    return j1(**settings) if name == "J1" else ar1(**settings)
