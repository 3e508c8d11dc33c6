"""A blend of candidates, each fitted on every fold, and the block of layers that it becomes."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from svskde.fitting.clusters import Clusters, Shrinkage
from svskde.fitting.folds import FOLDS
from svskde.model.layers import MOST_EXACT_NUMBERS, Layer, LayeredBlock
from svskde.model.warp import Warp
from svskde.numerics.types import Array, Columns

# From this many rows on, a row has a kernel in only one of the folds' fits, and not in four.
_THINNED_ROWS = 1_500
# Then the fold whose fit has the kernels of each fold's rows. Few and full sets are the quickest.
_CARRIERS = (1, 0, 0, 0, 1)
# Wide Gaussians, by S.D. multiple and rows' worth of weight, keep a stray point's score sane.
_GUARDS = ((2.0, 0.4), (6.0, 0.1), (30.0, 0.02))
# With fewer rows than this, such weights would widen every interval.
_FEWEST_GUARDED_ROWS = 50


@dataclass(frozen=True, eq=False)
class Fold:
    """One fold of one block, in one view. `train` holds the rows at `places`, warped."""

    warps: tuple[Warp, ...]
    places: Array
    train: Array
    mass: Array
    worth: float
    test: Array
    log_jacobian: Array
    draws: Array


@dataclass(frozen=True, eq=False)
class Candidate:
    view: str
    folds: list[Fold] = field(repr=False)
    clusters: list[Clusters] = field(repr=False)
    bandwidth: float
    held_out: Array


@dataclass(frozen=True, eq=False)
class BlockFit:
    """The candidates that have weight, and the blend's log density on each test row."""

    columns: Columns
    blend: list[tuple[float, Candidate]]
    held_out: Array
    # For each view, its way to steady a covariance and its best number of clusters.
    starts: list[tuple[str, Shrinkage, int]]


def guard_layer(rows: Array, mass: Array, worth: float) -> Layer:
    """For standardised rows."""
    size = rows.shape[1]
    # Most of the correlation stays, so that a guard also helps just off a thin ridge.
    root = np.linalg.cholesky(0.95 * (rows.T * mass) @ rows + 0.05 * np.eye(size))
    widths, weights = np.array(_GUARDS).T
    means, roots = np.zeros((len(widths), size)), widths[:, None, None] * root
    return Layer((), weights / max(worth, _FEWEST_GUARDED_ROWS), means, roots, is_guard=True)


def assembled(
    fit: BlockFit, guards: list[Layer], rows: Array, mass: Array, parts: list[Array]
) -> LayeredBlock:
    """The average of the folds' fits. It is steadier than one fit to all rows."""
    layers = list(guards)
    share = (1 - sum(guard.weights.sum() for guard in guards)) / len(parts)
    widths: dict[tuple[int, Fold, Clusters], dict[float, float]] = defaultdict(dict)
    for weight, candidate in fit.blend:
        for k, (fold, found) in enumerate(zip(candidate.folds, candidate.clusters, strict=True)):
            widths[k, fold, found][candidate.bandwidth] = weight * share
    is_large = sum(found.roots.size for _, _, found in widths) > MOST_EXACT_NUMBERS
    precision = np.float32 if is_large else np.float64
    for (k, fold, found), shares in widths.items():
        weights = found.weights * shares.pop(1.0, 0.0)
        layer = Layer(
            fold.warps, weights, found.means.astype(precision), found.roots.astype(precision)
        )
        labels, factor = _carried(k, fold, found, mass, parts)
        if shares and factor:
            bandwidths, own = np.array(list(shares.items())).T.copy()
            layers.append(replace(layer, labels=labels, bandwidths=bandwidths, shares=own * factor))
        elif weights.any():
            layers.append(layer)
    if all(layer.labels is None for layer in layers):
        rows, mass = rows[:0], mass[:0]
    return LayeredBlock(fit.columns, tuple(layers), rows, mass)


def _carried(
    k: int, fold: Fold, found: Clusters, mass: Array, parts: list[Array]
) -> tuple[Array, float]:
    """The cluster of each row that gets a kernel in fold k, and a factor for their weight."""
    labels = np.full(len(mass), -1, np.int16)
    labels[fold.places] = found.labels
    if len(labels) < _THINNED_ROWS or len(parts) < FOLDS:
        return labels, 1.0
    for part, carrier in zip(parts, _CARRIERS, strict=True):
        if carrier != k:
            labels[part] = -1
    return labels, FOLDS * float(mass[labels >= 0].sum())
