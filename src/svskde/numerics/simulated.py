"""The p-value of a test against simulated copies."""

from typing import Any


def simulated_p(as_extreme: Any, copies: int) -> Any:
    """The real data count as one more copy, which makes the test exact.

    >>> simulated_p(0, 99), simulated_p(99, 99)
    (0.01, 1.0)
    """
    return (1 + as_extreme) / (1 + copies)
