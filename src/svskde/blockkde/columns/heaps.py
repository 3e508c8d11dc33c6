"""Values that recur more often than a smooth distribution allows, such as round numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svskde.blockkde.columns.margin import Margin, fit_margin, slopes_at
from svskde.numerics.types import Array

# People round some values more coarsely than others, to these multiples of the step.
_COARSER = (2, 4, 5, 10, 20, 25, 50, 100, 500, 1000)
_MOST_MULTIPLES = 2000
# Taken off each value's count, so that a value seen once is copied only where that pays.
_DISCOUNTS = (0.0, 0.5, 0.95)
_CLEAR_GAIN = 3.0
_LEAST_SHARE = 0.02
# Sizes need a logarithm if the middle one, or the largest, is so many times the small ones.
_WIDE, _VERY_WIDE = 300, 1e9
# The slope is constant between knots, which moves a density by up to half of this.
_LOG_STEP = 0.04


@dataclass(frozen=True, eq=False)
class Heaps:
    """A broken line from recorded values, at `edges`, to `smooth` ones that have no heaps.

    It is steep across the cell of a heaped value, and flat across that of a level. If the values
    have no step, a heap has no cell, and the line jumps: its edge repeats.
    """

    edges: Array
    smooth: Array

    @cached_property
    def jumps(self) -> Array:
        return self.edges[1:][np.diff(self.edges) == 0]

    @property
    def has_jumps(self) -> bool:
        return len(self.jumps) > 0

    def smoothed(self, values: Array) -> Array:
        return _along(values, self.edges, self.smooth)

    def heaped(self, values: Array) -> Array:
        return _along(values, self.smooth, self.edges)

    def log_slopes(self, values: Array) -> Array:
        is_within = (self.edges[0] < values) & (values < self.edges[-1])
        return np.log(np.maximum(slopes_at(self.edges, self.smooth, values), 1e-12)) * is_within


def _along(values: Array, knots: Array, heights: Array) -> Array:
    """Beyond its knots, the line has a slope of one."""
    return np.interp(values, knots, heights) + (values - np.clip(values, knots[0], knots[-1]))


def logarithmic(values: Array, step: float) -> Heaps | None:
    """A line that follows the logarithm of size, for values too unlike to be standardised."""
    sizes = np.abs(values[values != 0])
    logs = np.quantile(np.log(sizes), [0, 0.05, 0.5, 1]) if len(sizes) else np.zeros(4)
    # Rounding bounds the small sizes, and heaps on round numbers then matter more.
    is_wide = not step and logs[2] - logs[1] > math.log(_WIDE)
    if not (is_wide or logs[3] - logs[1] > math.log(_VERY_WIDE)):
        return None
    # It reaches past the data at both ends, and is straight across zero.
    ends = (logs[[0, 3]] + np.array([-1, 1]) * (2 + 0.2 * (logs[2] - logs[0]))).clip(-700, 709.7827)
    steps = np.linspace(ends[0], ends[1], math.ceil(np.ptp(ends) / _LOG_STEP))
    edges, smooth = np.exp(steps), steps - ends[0] + 1
    return Heaps(np.r_[-edges[::-1], 0, edges], np.r_[-smooth[::-1], 0, smooth])


def fit_heaps(
    values: Array, counts: Array, support: tuple[float, float], step: float, holes: Array
) -> Heaps | None:
    """`holes` are the levels that lie among the values. The smooth values close up over them."""
    margin = fit_margin(values, counts, support, step, holes)
    found = _find_heaps(values, counts, margin, step)
    if found is None and not len(holes):
        return None
    edges, levels = margin.edges, margin.levels
    if found is not None:
        edges, levels = _heaped_cdf(margin, *found, step)
        # That margin has a bump at each heap. One that counts each value about once has none.
        share = min(1.0, len(np.unique(values)) / counts.sum())
        margin = fit_margin(values, counts * share, support, step, holes)
    closed = margin.edges - step * np.searchsorted(holes, margin.edges)
    return Heaps(edges, np.interp(levels, margin.levels, closed))


@dataclass(frozen=True, eq=False)
class _Source:
    """Probabilities on some values. `held_out` are those of the data's, each row left out."""

    values: Array
    shares: Array
    held_out: Array


def _find_heaps(
    values: Array, counts: Array, margin: Margin, step: float
) -> tuple[Array, Array] | None:
    """Values, and the probability to put on each, if that raises the leave-one-out likelihood."""
    distinct, group, repeats = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) == len(values):
        return None
    tallies = np.bincount(group, counts)
    sources = [*_round_numbers(distinct, margin, step), *_seen_values(distinct, tallies, repeats)]
    smooth = margin.cdf(distinct + step / 2) - margin.cdf(distinct - step / 2) + 1e-30
    chances, weights = np.array([smooth, *(source.held_out for source in sources)]), np.ones(1)
    chosen, total = [0], tallies @ np.log(smooth)
    while others := [k for k in range(len(chances)) if k not in chosen]:
        fits = [_blend(chances[[*chosen, k]], tallies) for k in others]
        best = int(np.argmax([own for _, own in fits]))
        if fits[best][1] < total + _CLEAR_GAIN or fits[best][0][-1] < _LEAST_SHARE:
            break
        chosen, (weights, total) = [*chosen, others[best]], fits[best]
    if len(chosen) == 1:
        return None
    kept = [sources[k - 1] for k in chosen[1:]]
    heaps, group = np.unique(
        np.concatenate([source.values for source in kept]), return_inverse=True
    )
    shares = [weight * source.shares for weight, source in zip(weights[1:], kept, strict=True)]
    # A row's worth stays smooth, so that no value is impossible.
    return heaps, np.bincount(group, np.concatenate(shares)) * (1 - 0.5 / len(values))


def _blend(chances: Array, tallies: Array) -> tuple[Array, float]:
    """The likeliest weights for the rows of `chances`, by EM, and their log likelihood."""
    weights = np.full(len(chances), 1 / len(chances))
    for _ in range(25):
        weights *= chances @ (tallies / (weights @ chances)) / tallies.sum()
    return weights, float(tallies @ np.log(weights @ chances))


def _round_numbers(distinct: Array, margin: Margin, step: float) -> Iterator[_Source]:
    units = np.round(distinct / step) if step else distinct
    for multiple in _COARSER if step else ():
        first, last = np.ceil(units[0] / multiple), np.floor(units[-1] / multiple)
        is_round = units % multiple == 0
        if is_round.sum() < 3 or last - first > _MOST_MULTIPLES:
            continue
        grid = np.arange(first, last + 1) * multiple
        shares = np.diff(margin.cdf((np.append(grid, grid[-1] + multiple) - multiple / 2) * step))
        # A value with no probability of its own is a spike, which is modelled apart.
        shares *= margin.cdf((grid + 0.5) * step) > margin.cdf((grid - 0.5) * step)
        shares /= shares.sum()
        values = np.round(grid * step, 6) + 0.0
        values[np.isin(grid, units)] = distinct[is_round]
        yield _Source(values, shares, np.interp(units, grid, shares) * is_round)


def _seen_values(distinct: Array, tallies: Array, repeats: Array) -> Iterator[_Source]:
    for discount in _DISCOUNTS:
        kept = tallies * (1 - discount / repeats)
        others = (tallies / repeats) * np.maximum(repeats - 1 - discount, 0)
        yield _Source(
            distinct, kept / kept.sum(), others / (kept.sum() - tallies / repeats * (1 - discount))
        )


def _heaped_cdf(margin: Margin, values: Array, shares: Array, step: float) -> tuple[Array, Array]:
    """The edges and levels of the mixed CDF. With a `step` of 0, an edge repeats at each jump."""
    rest, below = 1 - shares.sum(), np.concatenate([[0.0], np.cumsum(shares)])
    sides = np.column_stack([values - step / 2, values + step / 2]).ravel()
    heights = np.column_stack([below[:-1], below[1:]]).ravel()
    others = np.setdiff1d(margin.edges, sides)
    edges = np.concatenate([sides, others])
    levels = np.concatenate([heights, np.interp(others, sides, heights)]) + rest * margin.cdf(edges)
    order = np.lexsort([levels, edges])
    edges, levels = edges[order], np.maximum.accumulate(levels[order])
    if step:
        edges, first = np.unique(edges, return_index=True)
        levels = levels[first]
    return edges, levels / levels[-1]
