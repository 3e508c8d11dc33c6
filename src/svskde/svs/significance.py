"""Whether a block is stronger than a search would find in rows with no dependence."""

from dataclasses import dataclass

import numpy as np

from svskde.numerics.jitter import jittered
from svskde.numerics.kinship import UNRELATED, Kinship
from svskde.numerics.simulated import simulated_p
from svskde.numerics.smooth_test import Link, SmoothTest
from svskde.numerics.types import Array, Columns, Progress
from svskde.svs.whitening import WHITENINGS, fit_map


def rows_to_test(
    rows: Array, mass: Array, scaling: str | None, generator: np.random.Generator
) -> Array:
    """The rows whose ranks the smooth test takes. Only whitening changes ranks.

    It would also put tied values in the order of the other columns, which looks like dependence.
    So ties are broken first.
    """
    if scaling not in WHITENINGS:
        return rows
    rows = jittered(rows, generator)
    return fit_map(rows, scaling, mass).forward(rows)


@dataclass(frozen=True, eq=False)
class Significance:
    """The strongest link in the block and anywhere, and the least `log_p` of each shuffled copy."""

    own: Link
    strongest: Link
    shuffled: Array

    def p_value(self, log_p: float) -> float:
        return float(simulated_p(np.sum(self.shuffled <= log_p), len(self.shuffled)))


def significance(
    rows: Array,
    mass: Array,
    scaling: str | None,
    block: Columns,
    shuffles: int,
    generator: np.random.Generator,
    progress: Progress | None = None,
    kinship: Kinship = UNRELATED,
) -> Significance:
    """`rows` are in their own units. With no `block`, all the variables count as one.

    Shuffled rows have no `kinship`. The test allows for that of the real ones, so the two compare.
    """
    tested = rows_to_test(rows, mass, scaling, generator)
    test = SmoothTest(tested, mass, generator, kinship)
    # No dependence can mean that of the columns, or that of the whitened variables. A copy of those
    # is whitened again by ZCA, which removes its sample correlation with the least change.
    nulls = [(rows, scaling), *[(tested, "zca-cor")] * (scaling in WHITENINGS)]
    shuffled = np.empty((len(nulls), shuffles))
    for k in range(shuffles):
        for null, (source, whitening) in enumerate(nulls):
            copy = rows_to_test(generator.permuted(source, axis=0), mass, whitening, generator)
            shuffled[null, k] = SmoothTest(copy, mass, generator).links(1)[0].log_p
        if progress:
            progress(k + 1, shuffles)
    # Taking the stronger at each rank gives every link the larger of its two p-values.
    strongest_copies = np.sort(shuffled).min(axis=0)
    return Significance(test.links(1, block or None)[0], test.links(1)[0], strongest_copies)
