"""A blend of candidates, each fitted on every fold, and the layers that it becomes."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from svskde.blockkde.fitting.candidates import Candidate
from svskde.blockkde.fitting.em import Rows
from svskde.blockkde.fitting.folds import FOLDS
from svskde.blockkde.fitting.maximising import Shrinkage
from svskde.blockkde.fitting.scales import Fold, FoldedTable
from svskde.blockkde.model.block import Block, Layer
from svskde.numerics.types import Array, Columns

# From this many rows on, a row has a kernel in only one of the folds' fits, and not in four.
_THINNED_ROWS = 1_500
# Then the fold whose fit has the kernels of each fold's rows. Few and full sets are the quickest.
_CARRIERS = (1, 0, 0, 0, 1)
# Scoring takes time for each cluster, so past this many, fewer of the folds are averaged.
_MOST_CLUSTERS = 10_000
# Wide Gaussians, by S.D. multiple and rows' worth of weight, keep a stray point's score sane.
_GUARDS = ((2.0, 0.4), (6.0, 0.1), (30.0, 0.02))
# With fewer rows than this, such weights would widen every interval.
_FEWEST_GUARDED_ROWS = 50
# Above this many numbers, a block's clusters are kept in 32 bits.
_MOST_EXACT_NUMBERS = 60_000


@dataclass(frozen=True, eq=False)
class BlockFit:
    """The candidates that have weight, and the blend's log density on each test row."""

    columns: Columns
    blend: list[tuple[float, Candidate]]
    held_out: Array
    # For each scale, its way to steady a covariance and its best number of clusters.
    starts: list[tuple[str, Shrinkage, int]]


def guard_layer(rows: Rows) -> Layer:
    """For standardised rows."""
    known = np.nan_to_num(rows.latents)
    covariance, size = (known.T * rows.mass) @ known, known.shape[1]
    # Most of the correlation stays, so that a guard also helps just off a thin ridge.
    variances = np.where(np.isnan(rows.latents).any(axis=0), 1 - 0.95 * np.diag(covariance), 0.05)
    root = np.linalg.cholesky(0.95 * covariance + np.diag(variances))
    widths, weights = np.array(_GUARDS).T
    return Layer(
        weights / max(rows.worth, _FEWEST_GUARDED_ROWS),
        np.zeros((len(widths), size)),
        widths[:, None, None] * root,
        np.tile(rows.frequencies, (len(widths), 1)),
        is_guard=True,
    )


def block_of(fit: BlockFit, guards: list[Layer], table: FoldedTable) -> Block:
    measured, tabled = list(table.measured(fit.columns)), list(table.tabled(fit.columns))
    layers = *guards, *_averaged(fit, 1 - sum(guard.weights.sum() for guard in guards), table)
    kept = slice(None if any(len(layer.widths) for layer in layers) else 0)
    columns = tuple(measured), tuple(tabled), tuple(table.sizes[tabled].tolist())
    rows = (
        table.latents[kept, measured],
        table.states[kept, tabled].astype(np.int32),
        table.mass[kept],
    )
    return Block(*columns, table.offset[measured], table.scale[measured], layers, *rows)


def _averaged(fit: BlockFit, share: float, table: FoldedTable) -> list[Layer]:
    """The folds' fits, weighing `share` in all. Their mean is steadier than one fit to all rows."""
    kept = len(fit.blend[0][1].folds)
    if _is_thinned(table):
        each = sum(len(own.weights) for own in {candidate.layers[0] for _, candidate in fit.blend})
        kept = min(max(_MOST_CLUSTERS // each, max(_CARRIERS) + 1), kept)
    weights: dict[tuple[Fold, Layer], float] = defaultdict(float)
    widths: dict[tuple[Fold, Layer], list[tuple[float, float, float]]] = defaultdict(list)
    for weight, candidate in fit.blend:
        for key in zip(candidate.folds[:kept], candidate.layers, strict=False):
            weights[key] += 0.0 if candidate.width else weight * share / kept
            if candidate.width:
                widths[key].append((*candidate.width, weight * share / kept))

    is_large = sum(own.roots.size + own.tables.size for _, own in weights) > _MOST_EXACT_NUMBERS
    layers, precision = [], np.float32 if is_large else np.float64
    for (fold, fitted), weight in weights.items():
        means, roots = fitted.means.astype(precision), fitted.roots.astype(precision)
        tables = fitted.tables.astype(precision)
        layer = Layer(fitted.weights * weight, means, roots, tables, warps=fold.warps)
        if widths[fold, fitted] and (fold.number in _CARRIERS or not _is_thinned(table)):
            (labels, fills), own = _kernel_rows(fitted, fold, table), np.array(widths[fold, fitted])
            own[:, 2] *= kept * table.mass[labels >= 0].sum() if _is_thinned(table) else 1
            layer = replace(layer, labels=labels, fills=fills, widths=own)
        if weight or len(layer.widths):
            layers.append(layer)
    return layers


def _is_thinned(table: FoldedTable) -> bool:
    return len(table.mass) >= _THINNED_ROWS and len(table.folds.parts) == FOLDS


def _kernel_rows(fitted: Layer, fold: Fold, table: FoldedTable) -> tuple[Array, Array]:
    """The labels and fills of the rows that get kernels in this fit, in the table's order."""
    labels = np.full(len(table.mass), -1, np.int16)
    labels[fold.positions] = fitted.labels
    if _is_thinned(table):
        for part, carrier in zip(table.folds.parts, _CARRIERS, strict=True):
            if carrier != fold.number:
                labels[part] = -1
    owners = fold.positions[np.nonzero(np.isnan(fold.train.latents))[0]]
    order = np.argsort(owners, kind="stable")
    return labels, fitted.fills[order[labels[owners[order]] >= 0]].astype(np.float32)
