"""What a rule returns, and the two ways from a statistic to a verdict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from svskde.audit.intervals import Estimate


class Thresholds(NamedTuple):
    """Where a statistic supports its claim and, for a share, where it starts to count as mixed."""

    supported_from: float = -math.inf
    supported_to: float = math.inf
    mixed_from: float = math.nan


SHARE = Thresholds(0.8, mixed_from=0.2)
POSITIVE = Thresholds(0.0)


@dataclass(frozen=True)
class Finding:
    verdict: str
    statistic: Estimate
    evidence: str
    thresholds: Thresholds
    #: The statistic's interval holds a threshold, so more data might change the verdict.
    straddles: bool = False


def _holds(estimate: Estimate, thresholds: Thresholds) -> bool:
    return any(estimate.low < threshold < estimate.high for threshold in thresholds)


def by_share(share: Estimate, evidence: str) -> Finding:
    verdict = "mixed" if share.value >= SHARE.mixed_from else "not supported"
    if share.value >= SHARE.supported_from:
        verdict = "supported"
    return Finding(verdict, share, evidence, SHARE, _holds(share, SHARE))


def by_test(passed: bool, statistic: Estimate, evidence: str, thresholds: Thresholds) -> Finding:
    verdict = "supported" if passed else "not supported"
    return Finding(verdict, statistic, evidence, thresholds, _holds(statistic, thresholds))


def span(values: Iterable[float], form: str = ".0%") -> str:
    low, high = (format(end(values), form) for end in (min, max))
    return low if low == high else f"{low} to {high}"


def braces(subset: str) -> str:
    return "{" + subset.replace("+", ", ") + "}"


def listed(words: Iterable[str]) -> str:
    """Words in a sentence.

    >>> listed(["a", "b", "c"]), listed(["a"])
    ('a, b and c', 'a')
    """
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
