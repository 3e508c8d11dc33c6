"""Gaussian kernels with any centres, as a block. SVS and model format 1 have such."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svskde.blockkde.model.block import Block, Layer
from svskde.numerics.types import Array, Columns
from svskde.numerics.warp import Warp
from svskde.svs.whitening import LinearMap

# Any bandwidth would do, since the clusters' covariances and the rows are chosen to undo it.
_BANDWIDTH, _PULL = 0.6, 0.8
# Small clusters keep a kernel near its cluster's mean, so that scoring loses no digits.
_CLUSTER_ROWS = 256


@dataclass(frozen=True, eq=False)
class Kernels:
    """Σ_k weights[k] · N(centres[k], covariance)."""

    centres: Array
    weights: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Term:
    """Sets of kernels on one scale."""

    kernels: tuple[Kernels, ...]
    warps: tuple[Warp, ...] = ()
    is_guard: bool = False


def block_of(columns: Columns, linear: LinearMap, terms: Sequence[Term]) -> Block:
    """The sum of the terms. `linear` standardises all columns, and its mixing is ignored."""
    found = [_clustered(term) for term in terms]
    owners = np.repeat(np.arange(len(terms)), [len(labels) for _, _, labels, _, _ in found])
    layers = []
    for k, (term, (means, roots, own, _, mass)) in enumerate(zip(terms, found, strict=True)):
        labels = np.full(len(owners), -1, np.int32)
        labels[owners == k] = own
        layer = Layer(
            weights=np.zeros(len(means)),
            means=means,
            roots=roots,
            tables=np.empty((len(means), 0)),
            labels=labels,
            widths=np.array([[_BANDWIDTH, 0.0, mass.sum()]]),
            warps=term.warps,
            is_guard=term.is_guard,
        )
        layers.append(layer)
    rows, mass = (np.concatenate([own[k] for own in found]) for k in (3, 4))
    offset, scale = linear.offset[list(columns)], linear.scale[list(columns)]
    states = np.empty((len(rows), 0), np.int32)
    return Block(columns, (), (), offset, scale, tuple(layers), rows, states, mass)


def _clustered(term: Term) -> tuple[Array, Array, Array, Array, Array]:
    """Means, roots, labels, rows and mass that give the term's kernels."""
    means, roots, rows, mass = [], [], [], []
    for kernels in term.kernels:
        order, root = np.argsort(kernels.centres[:, 0]), np.linalg.cholesky(kernels.covariance)
        for own in np.split(order, range(_CLUSTER_ROWS, len(order), _CLUSTER_ROWS)):
            means.append(np.median(kernels.centres[own], axis=0))
            roots.append(root / _BANDWIDTH)
            rows.append(means[-1] + (kernels.centres[own] - means[-1]) / _PULL)
            mass.append(kernels.weights[own])
    labels, points = np.repeat(np.arange(len(mass)), list(map(len, mass))), np.concatenate(rows)
    for axis, warp in enumerate(term.warps):
        points[:, axis] = warp.inverse(points[:, axis])
    return np.array(means), np.array(roots), labels, points, np.concatenate(mass)
