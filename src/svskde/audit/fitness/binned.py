"""LSCV at many bandwidths and under three marginal rules, from one pass over the pairs of rows.

A pair enters LSCV through its squared distance q and its rows' weights. The pass bins u = 1 + q,
and keeps each bin's sums of the weights and of the weights times u. Within a bin the kernel is
taken as a straight line, so the sums at every bandwidth are one matrix product. Unlike `Lscv`,
this is not exact: a best value is off by about 1e-5 of itself.
"""

import math
from collections.abc import Sequence

import numpy as np

from svskde.core import simd
from svskde.core.lscv import Lscv
from svskde.core.pair_sums import histogram, pack
from svskde.core.simd import BIN_BITS, LANES, aligned_zeros, compiled, fma, load, splat
from svskde.core.types import Array

# Of a bin's four weights, the first counts the pairs.
MOST_RULES = 3
# Those bins are twice the size of the library's, so there are half as many, to stay in the cache.
_BITS = BIN_BITS - 1
# Pairs are told apart until even the widest kernel has fallen to exp(−this).
_FARTHEST = 40.0
_BATCH = 16


@compiled
def _one_rule(columns: Array, scales: Array, weights: Array, out: Array) -> None:
    """For each row of `scales` and each weight, every bin's two sums, side by side."""
    count = columns.shape[1]
    ones, own = aligned_zeros(count + LANES), aligned_zeros(count + LANES)
    for t in range(len(scales)):
        for row in range(count):
            ones[row], own[row] = 1.0, weights[t, row, 1]
        bins = histogram(pack(columns, scales[t]), ones, own, count)
        for k in range(min(len(bins), out.shape[2] // 2)):
            out[t, 0, 2 * k], out[t, 0, 2 * k + 1] = bins[k, 0], bins[k, 1]
            out[t, 1, 2 * k], out[t, 1, 2 * k + 1] = bins[k, 2], bins[k, 3]


@compiled
def _three_rules(columns: Array, scales: Array, weights: Array, out: Array) -> None:
    """The same for four weights."""
    count, top = columns.shape[1], 0.99 * 2.0 ** (out.shape[2] >> (_BITS + 1))
    bins, distances = aligned_zeros(4 * out.shape[2]), aligned_zeros(count + LANES)
    bits = distances.view(np.int64)
    for t in range(len(scales)):
        points, own = pack(columns, scales[t]), weights[t]
        for row in range(1, count):
            for first in range(0, row, LANES):
                u = splat(1.0)
                for j in range(len(points)):
                    gap = load(points, j * points.shape[1] + first) - points[j, np.uintp(row)]
                    u = fma(gap, gap, u)
                # The farthest pairs share the last bin: add_pair checks no bounds.
                simd.store(distances, first, simd.where_less(u, top, u, top))
            for other in range(row):
                place = (bits[np.uintp(other)] >> (52 - _BITS)) - (1023 << _BITS)
                simd.add_pair(bins, 8 * place, own, row, other, distances[np.uintp(other)])
        for k in range(out.shape[2]):
            for weight in range(4):
                out[t, weight, k] = bins[4 * k + weight]
                bins[4 * k + weight] = 0.0


def _lines(octaves: int, bits: int, rates: Array) -> Array:
    """Intercept and slope in u, in each bin, of the least-squares line through exp(−rate · q)."""
    octave, step = np.divmod(np.arange(octaves << bits), 1 << bits)
    half = 2.0 ** (octave - bits - 1)[:, None]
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
        self._bin, self._weights, bits = (
            (_one_rule, 2, BIN_BITS) if len(widths) == 1 else (_three_rules, 4, _BITS)
        )
        # q is in units of twice the narrowest kernel's variance.
        rates = (bandwidths.min() / bandwidths) ** 2
        octaves = math.frexp(2 * _FARTHEST / rates.min())[1]
        self._square_lines = _lines(octaves, bits, rates / 2)
        self._cross_lines = _lines(octaves, bits, rates)

    def __call__(self, taus: Array) -> Array:
        """The values, by τ, rule and bandwidth."""
        starts = range(0, len(taus), _BATCH)
        return np.concatenate([self._batch(taus[start : start + _BATCH]) for start in starts])

    def _batch(self, taus: Array) -> Array:
        (size, count, rules), outside = self._log_ratios.shape, (taus == 0).astype(float)
        logs = (outside @ self._log_ratios.reshape(size, -1)).reshape(-1, count, rules)
        weights = np.full((len(taus), count, self._weights), 0.5)
        weights[:, :, 1 : rules + 1] = np.exp(np.maximum(logs, -200.0))
        sums = np.zeros((len(taus), self._weights, len(self._square_lines)))
        self._bin(self._columns, np.sqrt(taus / 2.0) / self._bandwidths.min(), weights, sums)

        square = (count + 2 * sums[:, 0] @ self._square_lines) / count**2
        cross = sums.reshape(-1, sums.shape[2]) @ self._cross_lines / (count * (count - 1))
        cross = cross.reshape(len(taus), self._weights, -1)[:, 1 : rules + 1]
        joint = np.count_nonzero(taus, axis=1)[:, None, None]
        sharpness = np.sqrt(np.maximum(taus, 1.0)).prod(axis=1)[:, None, None]
        peak = sharpness * (math.sqrt(4 * math.pi) * self._bandwidths) ** -joint
        roughness = np.exp(outside @ self._log_roughness)[:, :, None]
        return roughness * peak * (square[:, None] - 2 * 2 ** (joint / 2) * cross)
