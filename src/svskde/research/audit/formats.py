"""How the prose prints a number. An estimate always comes with its interval."""

from collections.abc import Callable, Iterable
from dataclasses import astuple
from typing import Any

from svskde.research.audit.intervals import Estimate


def number(value: float | Estimate, digits: int = 0) -> str:
    """
    >>> number(-0.456, 2), number(Estimate(1500, 1400, 1600)), number(-0.001, 2)
    ('−0.46', '1,500 (1,400 to 1,600)', '0.00')
    """
    if isinstance(value, Estimate):
        return "{} ({} to {})".format(*(number(each, digits) for each in astuple(value)))
    return f"{value:z,.{digits}f}".replace("-", "−")


def percent(value: float | Estimate, digits: int = 0) -> str:
    """
    >>> percent(Estimate(0.34, 0.28, 0.41)), percent(-0.074, 1)
    ('34% (28 to 41)', '−7.4%')

    One more digit is shown where rounding would hide an exception, or the whole interval.

    >>> percent(Estimate(0.998, 0.986, 0.9996)), percent(Estimate(0.039, 0.036, 0.042))
    ('99.8% (98.6 to 100.0)', '3.9% (3.6 to 4.2)')
    """
    if isinstance(value, Estimate):
        middle, low, high = (number(100 * each, digits) for each in astuple(value))
        digits += low == high or (middle in ("0", "100") and value.value not in (0, 1))
        low, high = (number(100 * end, digits) for end in (value.low, value.high))
        return f"{percent(value.value, digits)} ({low} to {high})"
    return f"{number(100 * value, digits)}%"


def p_value(p: Estimate) -> str:
    """
    >>> p_value(Estimate(0.14, 0.09, 0.22)), p_value(Estimate(0.991, 0.986, 0.994))
    ('0.14 (0.09 to 0.22)', '0.991 (0.986 to 0.994)')
    """
    digits = 2 if p.value >= 0.1 else 3 if p.value >= 0.001 else 4
    return number(p, digits + (number(p.low, digits) == number(p.high, digits)))


def braces(subset: str) -> str:
    return "{" + subset.replace("+", ", ") + "}"


def listed(items: Iterable[Any], last: str = "and") -> str:
    """Items in a sentence.

    >>> listed(["a", "b", "c"]), listed(["a"])
    ('a, b and c', 'a')
    """
    *first, final = map(str, items)
    return f"{', '.join(first)} {last} {final}" if first else final


FILTERS: dict[str, Callable[..., str]] = {
    "number": number,
    "percent": percent,
    "p": p_value,
    "braces": braces,
    "listed": listed,
}
