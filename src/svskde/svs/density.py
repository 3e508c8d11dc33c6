"""The SVS density: one joint KDE over the variables with τ > 0, times a KDE of each of the rest."""

from dataclasses import dataclass

import numpy as np

from svskde.numerics.kernel_sums import log_kernel_sums
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array, Columns
from svskde.svs.whitening import LinearMap

_CHUNK_VALUES = 2**19
# Beyond this many standard deviations the log density is below what a float can hold.
_FARTHEST = 1e150


def kernel_widths(tau: Array, bandwidth: float, marginal_bandwidths: Array) -> Array:
    """Each variable's kernel S.D.: h / √τ_j in the joint block, and else its own bandwidth.

    The paper gives this width in the text below its equation (2).
    """
    return np.where(tau > 0, bandwidth / np.sqrt(np.maximum(tau, 1)), marginal_bandwidths)


@dataclass(frozen=True, eq=False)
class SvsDensity:
    """f(x) = |∂z/∂x| · Π_blocks Σ_i mass_i · Π_{j in block} N(z_j; rows_ij, widths_j²).

    Here z = linear.forward(x), and `rows` have been mapped in the same way. With equal masses and
    no map, this is the paper's equation (2), a member of the family in its equation (1).
    """

    linear: LinearMap
    rows: Array
    mass: Array
    widths: Array
    block_columns: tuple[Columns, ...]

    @classmethod
    def of(
        cls, linear: LinearMap, rows: Array, mass: Array, tau: Array, widths: Array
    ) -> "SvsDensity":
        blocks = [np.flatnonzero(tau), *np.flatnonzero(tau == 0)[:, None]]
        columns = sorted(tuple(block.tolist()) for block in blocks if len(block))
        return cls(linear, rows, mass, widths, tuple(columns))

    @property
    def size(self) -> int:
        return len(self.widths)

    def mapped(self, points: Array) -> tuple[Array, Array]:
        """Each point's z, and its log |∂z/∂x|."""
        return self.linear.forward(points), np.full(len(points), self.linear.log_jacobian)

    def unmapped(self, rows: Array) -> Array:
        return self.linear.inverse(rows)

    def log_density(self, points: Array, threads: int = 1) -> Array:
        result, centres = np.empty(len(points)), self.rows / self.widths
        step = max(1024, _CHUNK_VALUES // self.size)
        with serial_blas(len(points) > 1), np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(points), step):
                mapped, logs = self.mapped(points[start : start + step])
                logs -= np.log(self.widths).sum()
                beyond = ~(np.abs(mapped).max(axis=1) < _FARTHEST)
                mapped[beyond], logs[beyond] = 0.0, -np.inf
                mapped /= self.widths
                for block in self.block_columns:
                    logs += log_kernel_sums(
                        mapped[:, block], centres[:, block], self.mass, threads=threads
                    )
                result[start : start + step] = logs
        return result

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        rows = self.widths * generator.standard_normal((count, self.size))
        for block in self.block_columns:
            chosen = generator.choice(len(self.mass), count, p=self.mass / self.mass.sum())
            rows[:, block] += self.rows[:, block][chosen]
        return self.unmapped(rows)
