"""First guesses at each row's cluster, for EM to start from."""

import numpy as np

from svskde.numerics.simd import compiled
from svskde.numerics.types import Array

# A level stands at a random point in this many dimensions, with this S.D. in each.
_LEVEL_DIMENSIONS, _LEVEL_SPREAD = 4, 0.7


def coordinates(latents: Array, places: Array, generator: np.random.Generator) -> Array:
    """Rows with no gap in their latent numbers, as points whose distances count levels too."""
    if not places.size:
        return latents
    points = _LEVEL_SPREAD * generator.standard_normal((places.max() + 2, _LEVEL_DIMENSIONS))
    points[-1] = 0
    return np.hstack([latents, points[places].reshape(len(places), -1)])


@compiled
def _seeded(columns: Array, mass: Array, draws: Array) -> Array:
    """k-means++ seeds, one for each draw, and a few of Lloyd's steps. Returns the labels."""
    size, count = columns.shape
    centres, labels = np.empty((len(draws), size)), np.zeros(count, dtype=np.int64)
    nearest, distance = np.ones(count), np.empty(count)
    for sweep in range(4):
        for k in range(len(draws)):
            if sweep == 0:
                chances = np.cumsum(mass * np.sqrt(nearest))
                seed = min(np.searchsorted(chances, draws[k] * chances[-1]), count - 1)
            distance[:] = 0.0
            for j in range(size):
                if sweep == 0:
                    centres[k, j] = columns[j, seed]
                for i in range(count):
                    distance[i] += (columns[j, i] - centres[k, j]) ** 2
            for i in range(count):
                if k == 0 or distance[i] < nearest[i]:
                    nearest[i], labels[i] = distance[i], k
        totals = np.full(len(draws), 1e-300)
        centres[:] = 0.0
        for i in range(count):
            totals[labels[i]] += mass[i]
        for i in range(count):
            for j in range(size):
                centres[labels[i], j] += columns[j, i] * mass[i] / totals[labels[i]]
    return labels


def seeded_labels(rows: Array, mass: Array, draws: Array) -> Array:
    """A start for as many clusters as there are uniform `draws`."""
    if len(draws) == 1:
        return np.zeros(len(rows), np.int64)
    return _seeded(np.ascontiguousarray(rows.T), mass, draws)


def split_labels(rows: Array, labels: Array, fewest: int, generator: np.random.Generator) -> Array:
    """A start for about twice the clusters: each with over `fewest` rows is cut at random."""
    directions = generator.standard_normal((labels.max() + 1, rows.shape[1]))
    heights, counts = np.einsum("nj,nj->n", rows, directions[labels]), np.bincount(labels)
    middles = np.bincount(labels, heights) / np.maximum(counts, 1)
    is_upper = (heights > middles[labels]) & (counts > fewest)[labels]
    return np.unique(2 * labels + is_upper, return_inverse=True)[1]
