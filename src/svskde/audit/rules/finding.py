"""What a rule returns, and the two ways from a statistic to a verdict."""

from collections.abc import Iterable
from dataclasses import dataclass

from svskde.audit.intervals import Estimate

_SUPPORTED, _MIXED = 0.8, 0.2


@dataclass(frozen=True)
class Finding:
    verdict: str
    statistic: Estimate
    evidence: str
    #: The statistic's interval holds a threshold, so more data might change the verdict.
    straddles: bool = False


def _holds(estimate: Estimate, *thresholds: float) -> bool:
    return any(estimate.low < threshold < estimate.high for threshold in thresholds)


def by_share(share: Estimate, evidence: str) -> Finding:
    value = share.value
    verdict = (
        "supported" if value >= _SUPPORTED else "mixed" if value >= _MIXED else "not supported"
    )
    return Finding(verdict, share, evidence, _holds(share, _SUPPORTED, _MIXED))


def by_test(passed: bool, statistic: Estimate, evidence: str, threshold: float = 0.0) -> Finding:
    verdict = "supported" if passed else "not supported"
    return Finding(verdict, statistic, evidence, _holds(statistic, threshold))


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
