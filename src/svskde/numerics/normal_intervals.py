"""The probabilities of intervals under a standard normal distribution, in compiled code."""

import math
from typing import Any

from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from svskde.numerics.simd import LOG2_E, compiled, exp2, fma, larger, splat, where_less

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
# The tail beyond x is exp(−x²/2) times this polynomial in t = 3 / (3 + x), to 1e-14.
_TAIL = Chebyshev.interpolate(lambda t: erfcx((3 / t - 3) / math.sqrt(2)) / 2, 16, (0.25, 1))
_TAIL_TERMS = _TAIL.convert(kind=Polynomial).coef[::-1].copy()


@compiled
def normal_cdf(x: Any) -> Any:
    """Of each number in a vector."""
    size = larger(x, 0.0 - x)
    t, tail = 3.0 / (3.0 + size), splat(0.0)
    for term in _TAIL_TERMS:
        tail = fma(tail, t, term)
    tail = tail * exp2(size * size * (-LOG2_E / 2))
    return where_less(x, 0.0, tail, 1.0 - tail)


@compiled
def cut_normal(low: float, high: float) -> tuple[float, float, float]:
    """The log probability of an interval of a standard normal, and its mean and variance there."""
    middle = (high + low) / 2
    # Very far out, the two ends round to one number.
    width = max(high - low, 1e-15 * abs(middle))
    if width * max(abs(middle), 1.0) < 0.25:
        square, bend = middle * middle, width * width / 24
        series = 1 + bend * (square - 1) + 0.3 * bend * bend * (square * (square - 6) + 3)
        log = math.log(width * series) - square / 2 - _LOG_ROOT_2PI
        return log, middle * (1 - 2 * bend), 2 * bend
    # In the upper tail, erfc keeps its digits.
    sign = -1.0 if middle < 0 else 1.0
    near, far = (-high, -low) if middle < 0 else (low, high)
    if near > 30:
        rate = near + 1 / near
        log = math.log(-math.expm1(-rate * width) / rate) - near * near / 2 - _LOG_ROOT_2PI
        return log, sign * (near + min(1 / rate, width / 2)), 0.0
    near, far = max(near, -38.0), min(far, 38.0)
    chance = (math.erfc(near / math.sqrt(2)) - math.erfc(far / math.sqrt(2))) / 2
    first = math.exp(-near * near / 2 - _LOG_ROOT_2PI) / chance
    second = math.exp(-far * far / 2 - _LOG_ROOT_2PI) / chance
    mean = first - second
    return math.log(chance), sign * mean, max(1 + near * first - far * second - mean * mean, 0.0)
