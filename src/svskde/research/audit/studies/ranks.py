"""The rank test behind `SVSKDE.diagnose`, on the decathlon data.

We chose this test after the search's own gain had failed to settle the question.
"""

from collections.abc import Iterable
from dataclasses import astuple
from itertools import combinations

import numpy as np
import pandas as pd

from svskde.numerics.simulated import simulated_p
from svskde.numerics.smooth_test import SmoothTest
from svskde.numerics.types import Array, Columns
from svskde.research.audit import intervals
from svskde.research.audit.intervals import Estimate
from svskde.research.audit.joint import LEVEL
from svskde.research.audit.readings import CHOICES, Reading
from svskde.research.paper.tidy import subset_label
from svskde.research.running.seeds import stream
from svskde.svs.significance import Significance, rows_to_test, significance

_COLUMNS = [*CHOICES, "quantity", "subset", "copies", "value", "low", "high"]
# A quantity, the variables that it is about, and the copies that it rests on.
_Line = tuple[str, Columns, int, Estimate]


def _equal_mass(rows: Array) -> Array:
    return np.full(len(rows), 1 / len(rows))


def rank_test(rows: Array, whitening: str, generator: np.random.Generator) -> SmoothTest:
    mass = _equal_mass(rows)
    return SmoothTest(rows_to_test(rows, mass, whitening, generator), mass, generator)


def p_estimate(as_strong: Array) -> Estimate:
    """From whether each copy is as strong as the real data, which count as one more."""
    return intervals.share(simulated_p(as_strong.sum(), len(as_strong)), 1 + len(as_strong))


def with_totals(copy: Array, white: Array, totals: Array) -> Array:
    """A shuffled `copy` of `white`, with each row moved so that it has its real total again.

    It moves along the direction of the total, so the rest of each row stays shuffled.
    """
    direction = np.linalg.lstsq(white - white.mean(axis=0), totals - totals.mean())[0]
    direction /= np.linalg.norm(direction)
    return copy + np.outer((white - copy) @ direction, direction)


def _searched(found: Significance, block: Columns, whitening: str) -> list[_Line]:
    """The two p-values of `diagnose`. Principal components are no events, so they have no block."""
    links = {"anywhere": (found.strongest, found.strongest.columns)}
    if not whitening.startswith("pca"):
        links["in_block"] = found.own, block
    return [
        (name, columns, len(found.shuffled), p_estimate(found.shuffled <= link.log_p))
        for name, (link, columns) in links.items()
    ]


def _explained(
    rows: Array,
    totals: Array,
    whitening: str,
    block: Columns,
    found: Significance,
    copies: int,
    generator: np.random.Generator,
) -> list[_Line]:
    """What the totals explain, and each block as if it had been named beforehand."""
    mass = _equal_mass(rows)
    white = rows_to_test(rows, mass, whitening, generator)
    real, numbers = SmoothTest(white, mass, generator), []
    for _ in range(copies):
        copy = generator.permuted(white, axis=0)
        plain = rank_test(copy, "zca-cor", generator)
        kept = rank_test(with_totals(copy, white, totals), "zca-cor", generator)
        numbers.append((plain.total(block), plain.total(), kept.total(), kept.links(1)[0].log_p))
    in_block, chance, with_cutoff, strongest = np.array(numbers).T
    rejected = np.mean([found.p_value(log_p) <= LEVEL for log_p in strongest])
    excess = real.total() - chance.mean()
    rivals = [real.total(other) for other in combinations(range(rows.shape[1]), len(block))]
    passing = sum(p_estimate(in_block >= total).value <= LEVEL for total in rivals)
    rank = sum(total >= real.total(block) for total in rivals)
    return [
        ("block_alone", block, copies, p_estimate(in_block >= real.total(block))),
        ("blocks", (), 0, intervals.exact(len(rivals))),
        ("blocks_passing_alone", (), copies, intervals.exact(passing)),
        ("block_rank", block, 0, intervals.exact(rank)),
        ("beyond_cutoff", (), copies, p_estimate(strongest <= found.strongest.log_p)),
        ("cutoff_rejected", (), copies, intervals.share(float(rejected), copies)),
        ("cutoff_share", (), copies, intervals.mean((with_cutoff - chance) / excess)),
        ("least_total", (), 0, intervals.exact(totals.min())),
    ]


def _table(reading: Reading, lines: Iterable[_Line]) -> pd.DataFrame:
    records = [
        (*reading, name, subset_label(columns), copies, *astuple(estimate))
        for name, columns, copies, estimate in lines
    ]
    return pd.DataFrame(records, columns=_COLUMNS)


def _significance(
    rows: Array, reading: Reading, block: Columns, shuffles: int, root: int
) -> Significance:
    generator = stream(root, "ranks", reading.data, reading.whitening)
    return significance(rows, _equal_mass(rows), reading.whitening, block, shuffles, generator)


def rank_tests(
    rows: Array, totals: Array, reading: Reading, block: Columns, shuffles: int, root: int
) -> tuple[pd.DataFrame, Array]:
    """All the tests, and the shuffles' strongest links. `rows` are in their own units."""
    found = _significance(rows, reading, block, shuffles, root)
    # These need no p as small, and each copy costs more.
    copies, generator = max(shuffles // 2, 2), stream(root, "ranks", "totals")
    lines = _searched(found, block, reading.whitening)
    lines += _explained(rows, totals, reading.whitening, block, found, copies, generator)
    return _table(reading, lines), found.shuffled


def under_other_reading(
    rows: Array, reading: Reading, block: Columns, shuffles: int, root: int
) -> pd.DataFrame:
    found = _significance(rows, reading, block, shuffles, root)
    return _table(reading, _searched(found, block, reading.whitening))
