"""Dependence in the whitened decathlon data, measured without SVS."""

import numpy as np
import pandas as pd

from svskde.numerics.types import Array
from svskde.research.audit.studies.finding import shuffled
from svskde.research.paper.tidy import subset_label


def distance_correlations(rows: Array) -> Array:
    """Squared, for each pair of columns. It tends to zero only where the two are independent."""
    gaps = np.abs(rows.T[:, :, None] - rows.T[:, None])
    means = gaps.mean(axis=1)
    gaps -= means[:, :, None] + (means - means.mean(axis=1, keepdims=True))[:, None]
    flat = gaps.reshape(len(gaps), -1)
    products = flat @ flat.T
    return products / np.sqrt(np.outer(products.diagonal(), products.diagonal()))


def direct_dependence(
    white: Array, whitening: str, tau: Array, shuffles: int, root: int
) -> pd.DataFrame:
    """Summed over the pairs inside τ's block, and over all other pairs. Shuffle 0 is real."""
    pairs = np.triu_indices(len(tau), 1)
    inside, records = np.outer(tau > 0, tau > 0)[pairs], []
    for shuffle in range(shuffles + 1):
        found = distance_correlations(shuffled(white, whitening, shuffle, root))[pairs]
        records.append((shuffle, found[inside].sum(), found[~inside].sum()))
    table = pd.DataFrame(records, columns=["shuffle", "inside", "outside"])
    return table.assign(subset=subset_label(np.flatnonzero(tau)))
