"""LSCV at many bandwidths and under three marginal rules, from one pass over the pairs of rows.

A pair enters LSCV through its squared distance q and its rows' weights. The pass bins u = 1 + q,
and keeps each bin's sums of the weights and of the weights times u. Within a bin the kernel is
taken as a straight line, so the sums at every bandwidth are one matrix product. Unlike `Lscv`,
this is not exact: a value is typically off by 1e-5 of itself, and the tests allow 2e-4.
"""

import math
from collections.abc import Sequence

import numpy as np

from svskde.numerics.types import Array
from svskde.research.audit.fitness.pairs import BITS, bin_pairs
from svskde.svs.lscv import Lscv

# Of a bin's two or four weights, the first counts the pairs.
MOST_RULES = 3
# Pairs are binned until even the widest kernel has fallen to exp(−this).
_FARTHEST = 40.0
_BATCH = 32


def _lines(octaves: int, rates: Array) -> Array:
    """Intercept and slope in u, in each bin, of the least-squares line through exp(−rate · q)."""
    octave, step = np.divmod(np.arange(octaves << BITS), 1 << BITS)
    half = 2.0 ** (octave - BITS - 1)[:, None]
    centre = 2.0 ** octave[:, None] + (2 * step[:, None] + 1) * half
    nodes, shares = np.polynomial.legendre.leggauss(4)
    # The floor keeps subnormals, which are slow, out of the matrix products.
    kernels = np.exp(np.maximum(-rates * (centre + half * nodes[:, None, None] - 1), -200.0))
    mean = np.tensordot(shares / 2, kernels, 1)
    slope = np.tensordot(1.5 * shares * nodes, kernels, 1) / half
    return np.stack([mean - slope * centre, slope], axis=1).reshape(-1, len(rates))


class BinnedLscv:
    """LSCV on one data set, for each set of marginal bandwidths in `widths` and each h."""

    def __init__(self, rows: Array, widths: Sequence[Array], bandwidths: Array) -> None:
        if len(widths) > MOST_RULES:
            raise ValueError(f"One pass serves at most {MOST_RULES} marginal rules.")
        marginals = [Lscv(rows, own) for own in widths]
        self._columns = np.ascontiguousarray((rows - np.median(rows, axis=0)).T)
        self._bandwidths = bandwidths
        self._log_ratios = np.stack([each.log_ratios for each in marginals], axis=2)
        self._log_roughness = np.stack([each.log_roughness for each in marginals], axis=1)
        #: LSCV with no joint block, under each rule.
        self.independent = np.array([m.independent * math.exp(m.log_scale) for m in marginals])
        # q is in units of twice the narrowest kernel's variance.
        rates = (bandwidths.min() / bandwidths) ** 2
        octaves = math.frexp(2 * _FARTHEST / rates.min())[1]
        self._square_lines = _lines(octaves, rates / 2)
        self._cross_lines = _lines(octaves, rates)

    def __call__(self, taus: Array) -> Array:
        """The values, by τ, rule and bandwidth."""
        starts = range(0, len(taus), _BATCH)
        return np.concatenate([self._batch(taus[start : start + _BATCH]) for start in starts])

    def _batch(self, taus: Array) -> Array:
        (size, count, rules), outside = self._log_ratios.shape, (taus == 0).astype(float)
        logs = (outside @ self._log_ratios.reshape(size, -1)).reshape(-1, count, rules)
        # Relative to the largest, and with a floor, so that they fit single precision.
        heaviest = logs.reshape(len(taus), -1).max(axis=1)[:, None, None]
        weights = np.full((len(taus), count, 2 if rules == 1 else 4), 0.5)
        weights[:, :, 1 : rules + 1] = np.exp(np.maximum(logs - heaviest, -60.0))
        sums = np.empty((len(taus), weights.shape[2], len(self._square_lines)))
        bin_pairs(self._columns, np.sqrt(taus / 2.0) / self._bandwidths.min(), weights, sums)

        square = (count + 2 * (sums[:, 0] @ self._square_lines)) / count**2
        cross = np.stack([sums[:, k + 1] @ self._cross_lines for k in range(rules)], axis=1)
        cross *= np.exp(heaviest) / (count * (count - 1))
        joint = np.count_nonzero(taus, axis=1)[:, None, None]
        sharpness = np.sqrt(np.maximum(taus, 1.0)).prod(axis=1)[:, None, None]
        peak = sharpness * (math.sqrt(4 * math.pi) * self._bandwidths) ** -joint
        roughness = np.exp(outside @ self._log_roughness)[:, :, None]
        return roughness * peak * (square[:, None] - 2 * 2 ** (joint / 2) * cross)
