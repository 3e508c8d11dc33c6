"""Cross-validating the KDE of a few variables on those variables alone.

The paper's LSCV also weights each row by the product of all other marginals. If those variables
are independent of the block, as SVS assumes, the weights add nothing but noise.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import normalised
from svskde.svs.lscv import log_roughness

# A value is a stray if no other lies within about this many marginal bandwidths.
_STRAY, _FEW_STRAYS = 10.0, 3
_MOST_FOLDS = 20


@dataclass(frozen=True, eq=False)
class Score:
    """log ∫f² of an estimate f, and log f at each row when that row is left out."""

    log_roughness: float
    log_densities: Array

    def __mul__(self, other: "Score") -> "Score":
        """The score of the product of two estimates, on different variables."""
        return Score(
            self.log_roughness + other.log_roughness, self.log_densities + other.log_densities
        )


@dataclass(frozen=True, eq=False)
class Validation:
    """The rows of one of the `units`, such as a subject, are left out together."""

    rows: Array
    mass: Array
    units: Array | None = None
    threads: int = 1

    def log_densities(self, columns: Columns, widths: Array) -> Array:
        points, mass = self.rows[:, columns] / widths, self.mass
        if self.units is None:
            sums = log_kernel_sums(points, points, mass, leave_out=True, threads=self.threads)
            return sums - np.log1p(-mass) - np.log(widths).sum()
        sums = np.empty(len(points))
        for out in self._folds:
            rest = mass[~out] / mass[~out].sum()
            sums[out] = log_kernel_sums(points[out], points[~out], rest, threads=self.threads)
        return sums - np.log(widths).sum()

    @cached_property
    def _folds(self) -> list[Array]:
        """Many small units are dealt into a few folds, which is quicker and much the same."""
        folds = np.unique(np.asarray(self.units), return_inverse=True)[1] % _MOST_FOLDS
        return [folds == fold for fold in range(folds.max() + 1)]

    def without_strays(self, columns: Iterable[int], marginal_bandwidths: Array) -> "Validation":
        """Without the rows that lie far from all others in one of these columns.

        Such a row says nothing of dependence, yet it alone would decide the likelihood.
        """
        kept = np.ones(len(self.rows), bool)
        for j in columns:
            width = marginal_bandwidths[[j]]
            logs = self.log_densities((j,), width) + np.log(width * len(kept))
            is_stray = logs < -(_STRAY**2) / 2
            if is_stray.sum() <= max(_FEW_STRAYS, len(kept) / 100):
                kept &= ~is_stray
        units = None if self.units is None else self.units[kept]
        if kept.mean() < 0.5 or (units is not None and np.ptp(units) == 0):
            return self
        return Validation(self.rows[kept], normalised(self.mass[kept]), units, self.threads)

    def likelihood(self, columns: Columns, widths: Array) -> float:
        """The mean log density of the rows that are left out."""
        return float(self.mass @ self.log_densities(columns, widths))

    def score(self, columns: Columns, widths: Array) -> Score:
        roughness = log_roughness(self.rows[:, columns], widths, self.mass)
        return Score(roughness, self.log_densities(columns, widths))

    def likelihood_gain(self, new: Score, old: Score) -> float:
        return float(self.mass @ (new.log_densities - old.log_densities))

    def lscv_gain(self, new: Score, old: Score) -> float:
        """How much lower LSCV is, in units of the greater roughness."""
        unit = max(new.log_roughness, old.log_roughness)
        lscv = [
            np.exp(each.log_roughness - unit) - 2 * self.mass @ np.exp(each.log_densities - unit)
            for each in (new, old)
        ]
        return float(lscv[1] - lscv[0])
