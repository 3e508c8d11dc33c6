"""The density of continuous rows: a linear map, then a product of blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from svskde.model.blocks import Block
from svskde.model.kernels import Kernels
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import effective_size
from svskde.svs.whitening import LinearMap

_CHUNK_VALUES = 2**19
# Beyond this many standard deviations the log density is below what a float can hold.
_FARTHEST = 1e150
# Undoing a whitening multiplies the blocks out. This many of the products are kept.
_UNMIXED_KERNELS = 2**17
_FEWEST_EFFECTIVE_KERNELS = 200


@dataclass(frozen=True, eq=False)
class ProductDensity:
    """f(x) = |∂z/∂x| · Π block(z[block.columns]), with z = linear.forward(x).

    The blocks are `Block`s or `LayeredBlock`s. `TableDensity` conditions the latter.
    """

    linear: LinearMap
    blocks: tuple[Any, ...]

    def __post_init__(self) -> None:
        if sorted(j for block in self.blocks for j in block.columns) != list(range(self.size)):
            raise ValueError("The blocks must hold each variable exactly once.")

    @property
    def size(self) -> int:
        return len(self.linear.offset)

    @property
    def block_columns(self) -> tuple[Columns, ...]:
        return tuple(block.columns for block in self.blocks)

    def log_density(self, points: Array, threads: int = 1) -> Array:
        result = np.full(len(points), self.linear.log_jacobian)
        step = max(1024, _CHUNK_VALUES // self.size)
        with serial_blas(len(points) > 1), np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(points), step):
                part = result[start : start + step]
                mapped = self.linear.forward(points[start : start + step])
                beyond = ~(np.abs(mapped).max(axis=1) < _FARTHEST)
                mapped[beyond], part[beyond] = 0.0, -np.inf
                for block in self.blocks:
                    part += block.log_density(mapped[:, block.columns], threads)
        return result

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        rows = np.empty((count, self.size))
        for block in self.blocks:
            rows[:, block.columns] = block.sample(count, generator)
        return self.linear.inverse(rows)

    def marginal(self, keep: Sequence[int]) -> "ProductDensity":
        """The density of the columns in `keep`, in that order."""
        mixing = self.linear.mixing
        if mixing is not None and len(keep) == self.size:
            order = list(keep)
            linear = LinearMap(self.linear.offset[order], self.linear.scale[order], mixing[order])
            return ProductDensity(linear, self.blocks)
        blocks = [block for block in self.unmixed() if set(block.columns) & set(keep)]
        return self._over(keep, [block.marginal(keep) for block in blocks])

    def given(self, values: dict[int, float]) -> "ProductDensity":
        """The density of the other columns, with those in `values` fixed."""
        scaled = {j: (x - self.linear.offset[j]) / self.linear.scale[j] for j, x in values.items()}
        if not all(abs(z) < _FARTHEST for z in scaled.values()):
            raise ValueError("The values to condition on must be finite, and within reach of data.")
        blocks = [
            block.given(scaled) for block in self.unmixed() if set(block.columns) - set(values)
        ]
        if self.linear.mixing is not None and not self._unmixes_exactly():
            weights = blocks[0].terms[0].kernels[0].weights
            if effective_size(weights) < _FEWEST_EFFECTIVE_KERNELS:
                raise ValueError(
                    "After whitening, a conditional is approximate, and these values leave too "
                    "few kernels for a good one. Condition on fewer or more typical values, or "
                    "fit with scaling='standardize', whose conditionals are exact."
                )
        return self._over([j for j in range(self.size) if j not in values], blocks)

    def _over(self, keep: Sequence[int], blocks: list[Block]) -> "ProductDensity":
        keep = list(keep)
        renumbered = (replace(b, columns=tuple(keep.index(j) for j in b.columns)) for b in blocks)
        linear = LinearMap(self.linear.offset[keep], self.linear.scale[keep])
        return ProductDensity(linear, tuple(renumbered))

    def _plain_kernels(self) -> list[Kernels]:
        # Only SVS whitens, and each of its blocks is one set of kernels with no warp.
        return [block.terms[0].kernels[0] for block in self.blocks]

    def _unmixes_exactly(self) -> bool:
        sizes = [len(kernels.weights) for kernels in self._plain_kernels()]
        return len(sizes) == 1 or math.prod(sizes) <= _UNMIXED_KERNELS

    def unmixed(self) -> tuple[Any, ...]:
        """The blocks in the scaled but unmixed variables.

        Mixing ties all blocks into one, with a kernel for each choice of one kernel from every
        block. Where those are too many, a fixed Sobol sample of the choices stands for them.
        """
        if self.linear.mixing is None:
            return self.blocks
        parts = self._plain_kernels()
        if self._unmixes_exactly():
            choices = list(np.indices([len(k.weights) for k in parts]).reshape(len(parts), -1))
            weights = np.prod([k.weights[c] for k, c in zip(parts, choices, strict=True)], axis=0)
        else:
            from scipy.stats import qmc  # Slow to import, and seldom needed.

            levels = qmc.Sobol(len(parts), rng=0).random(_UNMIXED_KERNELS).T
            choices = [_at_levels(k, level) for k, level in zip(parts, levels, strict=True)]
            weights = np.full(_UNMIXED_KERNELS, 1 / _UNMIXED_KERNELS)
        centres, covariance = np.empty((len(weights), self.size)), np.zeros((self.size, self.size))
        for block, kernels, choice in zip(self.blocks, parts, choices, strict=True):
            centres[:, block.columns] = kernels.centres[choice]
            covariance[np.ix_(block.columns, block.columns)] = kernels.covariance
        back = np.linalg.inv(self.linear.mixing)
        unmixed = Kernels(centres @ back, weights, back.T @ covariance @ back)
        return (Block.of(range(self.size), unmixed),)


def _at_levels(kernels: Kernels, levels: Array) -> Array:
    """Kernels at these quantiles of the first coordinate, so that even levels cover it evenly."""
    order = np.argsort(kernels.centres[:, 0], kind="stable")
    cumulative = np.cumsum(kernels.weights[order])
    return order[np.searchsorted(cumulative, levels * cumulative[-1])]


def svs_density(
    linear: LinearMap, rows: Array, mass: Array, tau: Array, widths: Array
) -> ProductDensity:
    """One joint block where τ > 0 and singletons elsewhere, on mapped rows, with kernel S.D.s."""
    groups = [np.flatnonzero(tau), *np.flatnonzero(tau == 0)[:, None]]
    blocks = [
        Block.of(group.tolist(), Kernels(rows[:, group], mass, np.diag(widths[group] ** 2)))
        for group in groups
        if len(group)
    ]
    return ProductDensity(linear, tuple(sorted(blocks, key=lambda block: block.columns)))


def kernel_widths(tau: Array, bandwidth: float, marginal_bandwidths: Array) -> Array:
    """Each variable's kernel S.D. under SVS: h / √τ_j in the joint block, else its own."""
    return np.where(tau > 0, bandwidth / np.sqrt(np.maximum(tau, 1)), marginal_bandwidths)
