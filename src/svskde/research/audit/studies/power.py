"""What the decathlon data could have shown: dependence of known strength, planted and sought."""

from collections.abc import Iterable
from dataclasses import astuple

import numpy as np
import pandas as pd

from svskde.numerics.types import Array
from svskde.research.audit import intervals
from svskde.research.audit.joint import LEVEL
from svskde.research.audit.studies.ranks import p_estimate, rank_test
from svskde.research.running.seeds import stream

FORMS = "curve", "spread", "wave"
# In radians for each S.D., so that the data span between two and three waves.
_FREQUENCY = 3.0


def dependent_normals(
    form: str, strength: float, count: int, generator: np.random.Generator
) -> Array:
    """Three uncorrelated columns. The first two set this share of the third one's variance.

    Their distance from the centre moves its mean (`curve`) or its variance (`spread`). Both are
    quadratic, like the rank test. A `wave` in their sum, which moves its mean, is not.
    """
    first, second, noise = generator.standard_normal((3, count))
    distance = (first**2 + second**2) / 2  # Its mean and its variance are one.
    if form == "curve":
        third = np.sqrt(strength) * (distance - 1) + np.sqrt(1 - strength) * noise
    elif form == "spread":
        third = np.sqrt(strength * distance + 1 - strength) * noise
    else:
        wave = np.cos(_FREQUENCY * (first + second) / np.sqrt(2))
        third = np.sqrt(strength) * (wave - wave.mean()) / wave.std()
        third += np.sqrt(1 - strength) * noise
    return np.column_stack([first, second, third])


def planted(
    white: Array, form: str, strength: float, generator: np.random.Generator
) -> tuple[Array, Array]:
    """A shuffled copy with three random columns made dependent, and which those are.

    Their values are only put in another order, so every column keeps its own distribution.
    """
    rows, columns = generator.permuted(white, axis=0), generator.choice(white.shape[1], 3, False)
    ranks = dependent_normals(form, strength, len(rows), generator).argsort(0).argsort(0)
    rows[:, columns] = np.take_along_axis(np.sort(rows[:, columns], axis=0), ranks, axis=0)
    return rows, columns


def planted_tests(
    white: Array, whitening: str, form: str, strength: float, repeats: Iterable[int], root: int
) -> pd.DataFrame:
    """The rank test's strongest link among the planted columns."""
    records = []
    for repeat in repeats:
        generator = stream(root, "power", form, strength, repeat)
        rows, columns = planted(white, form, strength, generator)
        (link,) = rank_test(rows, whitening, generator).links(1, tuple(sorted(columns)))[:1]
        records.append((form, strength, link.log_p))
    return pd.DataFrame(records, columns=["form", "strength", "log_p"])


def rank_power(tests: pd.DataFrame, null: pd.DataFrame) -> pd.DataFrame:
    """How often the rank test singles out the columns, against the shuffles' strongest links."""
    records = []
    for key, part in tests.groupby(["form", "strength"]):
        p_values = [p_estimate(null["log_p"] <= log_p).value for log_p in part["log_p"]]
        share = intervals.share(float(np.mean(np.less_equal(p_values, LEVEL))), len(part))
        records.append((*key, len(part), *astuple(share)))
    return pd.DataFrame(records, columns=["form", "strength", "samples", "value", "low", "high"])
