"""Estimators that are wrong on purpose. A test of a printed table should reject their tables."""

from functools import cache

import numpy as np

from svskde.numerics.types import Array
from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import Reading
from svskde.svs.genetic import History
from svskde.svs.lscv import Lscv

# The `source` of a table that is right.
CORRECT = "svs"


def controls(
    multiverse: Multiverse, reading: Reading, places: Array, generator: np.random.Generator
) -> dict[str, History]:
    """What the runs whose leaders are `places`, by run and generation, would show if wrong."""
    table, right = multiverse.table, multiverse.history(reading, places)
    exact = Lscv(multiverse.rows, table.widths[reading.marginals])
    column = multiverse.column(reading)

    @cache
    def doubled(place: int) -> float:
        return exact.value(table.taus(np.array(place)), 2 * table.bandwidths[place, column])

    drawn = table.places(generator.integers(table.size, size=(len(places), 1, table.budget)))
    return {
        "no_joint_block": History(
            0 * right.taus,
            np.full(places.shape, table.independent[column]),
            np.full(places.shape, np.nan),
        ),
        "random_tau": multiverse.history(reading, np.broadcast_to(drawn, places.shape)),
        "doubled_bandwidth": History(
            right.taus, np.vectorize(doubled)(places), 2 * right.bandwidths
        ),
    }
