"""Warnings, and the wording that messages share."""

from collections.abc import Iterable


class TiesWarning(UserWarning):
    """The data hold many equal values, which a density for continuous data fits with spikes."""


def listed(names: Iterable[object], most: int = 12) -> str:
    """Quote names for a message.

    >>> listed(["a", "b", 3], most=2)
    "'a', 'b' and 1 more"
    """
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
