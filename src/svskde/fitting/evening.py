"""Evening out a column's levels where they differ by little more than chance.

Months, sites and subjects are often equally common by design. A sample's own ups and downs would
otherwise be passed on to every draw.
"""

from dataclasses import replace

import numpy as np

from svskde.fitting.table_em import Rows
from svskde.model.mixture import Mixture
from svskde.numerics.types import Array

# Tilting one table moves the shares of the others, so all are tilted in turn a few times.
_ROUNDS = 4


def evened(mixture: Mixture, rows: Rows, sizes: Array) -> Mixture:
    """The mixture, tilted so that each table's shares move to their James-Stein estimate."""
    weights, tables = mixture.weights, mixture.tables.copy()
    targets = []
    for places, first, size in zip(rows.places.T, np.cumsum(sizes) - sizes, sizes, strict=True):
        tallies = np.bincount(places[places >= 0] - first, rows.counts[places >= 0], size)
        even, own = tallies.mean(), tables[:, first : first + size]
        pull = min(1.0, max(size - 3, 0) / max(((tallies - even) ** 2).sum() / even, 1e-9))
        targets.append((own, weights @ own * (1 - pull + pull * even / np.maximum(tallies, 0.5))))
    for own, target in targets * _ROUNDS:
        own *= target / target.sum() / (weights @ own)
        weights = weights * own.sum(axis=1)
        own /= own.sum(axis=1, keepdims=True)
    return replace(mixture, weights=weights / weights.sum(), tables=tables)
