"""Whether a model's probabilities agree with its draws, and allow for its own rows."""

import numpy as np
import pandas as pd

from benchmarks.tables.data import is_label
from svskde import BlockKDE

_DRAWS, _LEVELS, _COMMONEST = 100_000, (0.05, 0.25, 0.5, 0.75, 0.95), 5


def disagreements(model: BlockKDE, fitted: pd.DataFrame, seed: int) -> dict[str, float]:
    """For each column, the largest difference, over its commonest values and some quantiles."""
    drawn, found = pd.DataFrame(model.sample(_DRAWS, seed)), {}
    for name, column in fitted.items():
        events = [(own, drawn[name] == own) for own in column.value_counts().index[:_COMMONEST]]
        if not is_label(column):
            cuts = np.unique(np.nanquantile(column, _LEVELS, method="inverted_cdf"))
            events += [((None, cut), drawn[name] <= cut) for cut in cuts]
        found[name] = max(abs(model.probability({name: own}) - hits.mean()) for own, hits in events)
    return found


def impossible_values(model: BlockKDE, fitted: pd.DataFrame) -> list[tuple[str, object]]:
    """Those of probability zero, among each column's ends and its commonest repeated values."""
    found = []
    for name, column in fitted.items():
        counts = column.value_counts()
        values = list(counts.index[counts > 2][:_COMMONEST])
        if not is_label(column):
            values += [(None, column.min()), (column.max(), None)]
        found += [(name, own) for own in values if not model.probability({name: own})]
    return found
