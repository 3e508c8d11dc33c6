"""The density of one block of columns: a sum of layers, each of clusters and their kernels.

A cluster is a Gaussian N(μ, Σ) over the measured columns, times a table of probabilities for each
column with levels. At bandwidth h, row i of a cluster has the kernel N(μ + √(1 − h²)(x_i − μ), h²Σ)
and tables that are pulled towards its own levels. That keeps the cluster's variance at every h.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from svskde.numerics.types import Array, Columns
from svskde.numerics.warp import Warp, warp_rows


def _nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Layer:
    """One clustering, on the scale that `warps` give. The covariances are R Rᵀ, for R in `roots`.

    A row of `tables` holds one cluster's probabilities for all states of all columns. `labels`
    holds each row's cluster, or -1 if it has no kernel here, and `fills` stand in for the gaps of
    the rows that have one. Each row of `widths` is a bandwidth, a pull on the tables, and the
    weight of all the kernels that have those two. A guard only keeps stray scores moderate.
    """

    weights: Array
    means: Array
    roots: Array
    tables: Array
    labels: Array = field(default_factory=lambda: np.empty(0, int))
    fills: Array = field(default_factory=_nothing)
    widths: Array = field(default_factory=lambda: np.empty((0, 3)))
    warps: tuple[Warp, ...] = ()
    is_guard: bool = False

    @cached_property
    def kernel_rows(self) -> Array:
        """The positions of the rows that have kernels."""
        return np.flatnonzero(self.labels >= 0) if len(self.widths) else np.empty(0, int)


def mean_of(layers: Sequence[Layer]) -> Layer:
    """The equal mixture of layers that have only clusters."""
    parts = ((own.weights / len(layers), own.means, own.roots, own.tables) for own in layers)
    weights, means, roots, tables = map(np.concatenate, zip(*parts, strict=True))
    return Layer(weights, means, roots, tables)


@dataclass(frozen=True, eq=False)
class Block:
    """The layers' axes are the latent numbers of the `measured` columns, less `offset`, by `scale`.

    The `tabled` columns have `sizes` states each. The layers share one copy of the fitted rows:
    their scaled latent numbers in `rows`, their `states`, and their weights in `mass`.
    """

    measured: Columns
    tabled: Columns
    sizes: Columns
    offset: Array
    scale: Array
    layers: tuple[Layer, ...]
    rows: Array
    states: Array
    mass: Array

    @property
    def columns(self) -> Columns:
        return tuple(sorted({*self.measured, *self.tabled}))

    @cached_property
    def firsts(self) -> Array:
        """The place in the tables of each tabled column's first state."""
        return np.cumsum([0, *self.sizes])[:-1]

    def places_of(self, column: int) -> slice:
        k = self.tabled.index(column)
        return slice(self.firsts[k], self.firsts[k] + self.sizes[k])

    def kernel_points(self, layer: Layer) -> Array:
        """The rows that have kernels in the layer, warped, and with their gaps filled."""
        points = warp_rows(self.rows[layer.kernel_rows], layer.warps)[0]
        points[np.isnan(points)] = layer.fills
        return points

    def marginal(self, keep: Sequence[int]) -> "Block":
        """Only the columns in `keep`, each numbered by its place there."""
        axes = [axis for axis, j in enumerate(self.measured) if j in keep]
        tables = [k for k, j in enumerate(self.tabled) if j in keep]
        places = np.flatnonzero(np.repeat(np.isin(self.tabled, keep), self.sizes))
        return Block(
            tuple(keep.index(self.measured[axis]) for axis in axes),
            tuple(keep.index(self.tabled[k]) for k in tables),
            tuple(self.sizes[k] for k in tables),
            self.offset[axes],
            self.scale[axes],
            tuple(self._layer_over(layer, axes, places) for layer in self.layers),
            self.rows[:, axes],
            self.states[:, tables],
            self.mass,
        )

    def _layer_over(self, layer: Layer, axes: list[int], places: Array) -> Layer:
        roots = layer.roots[:, axes][:, :, axes]
        if 0 < len(axes) < len(self.measured):
            # The R of a QR is the new root, and loses no digits to squaring.
            upper = np.linalg.qr(layer.roots[:, axes].astype(np.float64).mT, "r")
            roots = (upper * np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, :, None]).mT
        filled_axes = np.nonzero(np.isnan(self.rows[layer.kernel_rows]))[1]
        return replace(
            layer,
            means=layer.means[:, axes],
            roots=roots,
            tables=layer.tables[:, places],
            fills=layer.fills[np.isin(filled_axes, axes)],
            warps=tuple(layer.warps[axis] for axis in axes if layer.warps),
        )
