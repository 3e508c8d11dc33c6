"""A block's density as layers of clusters, whose kernels all come from one copy of the rows.

Row i of a cluster with mean μ and covariance Σ gets the kernel N(μ + √(1 − h²)(x_i − μ), h²Σ).
That keeps the cluster's variance at every h, and at h = 1 it is the cluster's Gaussian.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from svskde.model.layer_sums import LayerSums, Sheet
from svskde.model.warp import Warp, warp_rows
from svskde.numerics.types import Array, Columns

# Above this many numbers, a block's clusters are kept in 32 bits.
MOST_EXACT_NUMBERS = 60_000


@dataclass(frozen=True, eq=False)
class Layer:
    """One clustering, in warped coordinates: its Gaussians, and kernels at some bandwidths.

    The covariances are `roots` times their transposes. `labels` holds each row's cluster, or -1
    if it has no kernel here. The kernels of bandwidths[b] weigh shares[b] in all. A guard keeps
    stray scores sane, and is not drawn from.
    """

    warps: tuple[Warp, ...]
    weights: Array
    means: Array
    roots: Array
    labels: Array | None = None
    bandwidths: Array = field(default_factory=lambda: np.empty(0))
    shares: Array = field(default_factory=lambda: np.empty(0))
    is_guard: bool = False

    def __post_init__(self) -> None:
        count, size = self.means.shape
        fits = self.weights.shape == (count,) and self.roots.shape == (count, size, size)
        fits &= len(self.warps) in (0, size) and self.bandwidths.shape == self.shares.shape
        if not fits or (self.labels is not None and not 0 <= self.labels.max() < count):
            raise ValueError("A layer's arrays do not match in shape.")

    def sheet(self, rows: Array, mass: Array) -> Sheet:
        """With the rows that have kernels, warped."""
        used = np.flatnonzero(self.labels >= 0) if self.labels is not None else np.empty(0, int)
        labels = used if self.labels is None else self.labels[used].astype(np.int64)
        own = warp_rows(rows[used], self.warps)[0], mass[used] / mass[used].sum(), labels
        means, roots = self.means.astype(np.float64), self.roots.astype(np.float64)
        return Sheet(self.weights, means, roots, *own, self.bandwidths, self.shares)

    def marginal(self, places: list[int]) -> "Layer":
        # The R of a QR is the new root, and loses no digits to squaring.
        upper = np.linalg.qr(self.roots[:, places].astype(np.float64).transpose(0, 2, 1), "r")
        signs = np.sign(np.diagonal(upper, axis1=1, axis2=2))
        roots = (upper * signs[:, :, None]).transpose(0, 2, 1)
        warps = tuple(self.warps[k] for k in places if self.warps)
        return replace(self, warps=warps, means=self.means[:, places], roots=roots)


@dataclass(frozen=True, eq=False)
class Normals:
    """Σ_k weights[k] · N(centres[k], R Rᵀ) with R = roots[shapes[k]], in warped coordinates."""

    warps: tuple[Warp, ...]
    is_guard: bool
    weights: Array
    centres: Array
    roots: Array
    shapes: Array


@dataclass(frozen=True, eq=False)
class LayeredBlock:
    """A density over `columns`: the sum of its layers. `rows` and `mass` are theirs to share."""

    columns: Columns
    layers: tuple[Layer, ...]
    rows: Array
    mass: Array

    def __post_init__(self) -> None:
        sizes = {layer.means.shape[1] for layer in self.layers} | {self.rows.shape[1]}
        counts = {len(own.labels) for own in self.layers if own.labels is not None}
        if sizes != {len(self.columns)} or counts | {len(self.mass)} != {len(self.rows)}:
            raise ValueError("A block's layers must match its columns and rows.")

    def _views(self) -> Iterator[tuple[Layer, list[Sheet]]]:
        """The layers that share their warps, with the first of each such set."""
        alike = defaultdict(list)
        for layer in self.layers:
            alike[tuple(id(warp.slopes) for warp in layer.warps), layer.is_guard].append(layer)
        for layers in alike.values():
            yield layers[0], [layer.sheet(self.rows, self.mass) for layer in layers]

    @cached_property
    def _sums(self) -> LayerSums:
        return LayerSums([(first.warps, sheets) for first, sheets in self._views()])

    def log_density(self, points: Array, threads: int = 1) -> Array:
        """`points` holds the block's own columns."""
        return self._sums.log_density(points, threads)

    @cached_property
    def normals(self) -> list[Normals]:
        """Every component spelled out, for all but scoring."""
        found = []
        for first, sheets in self._views():
            weights, centres, roots, shapes = zip(
                *(s for own in sheets for s in _sets(own)), strict=True
            )
            firsts = np.cumsum([0, *map(len, roots)])
            shapes = tuple(own + start for own, start in zip(shapes, firsts, strict=False))
            arrays = map(np.concatenate, (weights, centres, roots, shapes))
            found.append(Normals(first.warps, first.is_guard, *arrays))
        return found

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        parts = [part for part in self.normals if not part.is_guard]
        shares = np.array([part.weights.sum() for part in parts])
        chosen = generator.choice(len(parts), count, p=shares / shares.sum())
        rows = np.empty((count, len(self.columns)))
        for k, part in enumerate(parts):
            own = generator.choice(
                len(part.weights), int((chosen == k).sum()), p=part.weights / shares[k]
            )
            noise, drawn = generator.standard_normal((len(own), rows.shape[1])), part.centres[own]
            for j in range(rows.shape[1]):
                drawn[:, j] += np.einsum("nm,nm->n", part.roots[part.shapes[own], j], noise)
                drawn[:, j] = part.warps[j].inverse(drawn[:, j]) if part.warps else drawn[:, j]
            rows[chosen == k] = drawn
        return rows

    def marginal(self, keep: Sequence[int]) -> "LayeredBlock":
        """Integrate out the columns that are not in `keep`."""
        places = [k for k, j in enumerate(self.columns) if j in keep]
        if len(places) == len(self.columns):
            return self
        layers = tuple(layer.marginal(places) for layer in self.layers)
        columns = tuple(self.columns[k] for k in places)
        return LayeredBlock(columns, layers, self.rows[:, places], self.mass)


def _sets(sheet: Sheet) -> Iterator[tuple[Array, Array, Array, Array]]:
    """The weights, centres, roots and shapes of the Gaussians, and of each bandwidth's kernels."""
    if sheet.weights.any():
        yield sheet.weights, sheet.means, sheet.roots, np.arange(len(sheet.weights))
    means = sheet.means[sheet.labels]
    for h, share in zip(sheet.bandwidths, sheet.shares, strict=True):
        centres = means + np.sqrt(1 - h * h) * (sheet.rows - means)
        yield share * sheet.mass, centres, h * sheet.roots, sheet.labels
