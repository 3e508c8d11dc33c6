"""Oracle MISE by Gaussian convolution: Tables 1 and 2.

With τ = 1 in the joint block and one bandwidth for all marginals::

    MISE = E R(joint) · Π E R(marginal) − 2 ∫ E[joint] Π E[marginal] f + R(f)

The expectations factor exactly when the blocks are independent, as on J1. On AR1 that neglects
the dependence between the component KDEs, as the paper does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from svskde.numerics.types import Array, Columns
from svskde.research.paper.designs import Mixture, log_normal
from svskde.research.paper.tidy import subset_label, tidy

_LOG_BOUNDS = (np.log(1e-4), np.log(10.0))
_SCAN_STEP, _STEP = 0.25, 1e-5
# Subsets this close to the best are optimised again, one by one.
_SHORTLIST = 1e-3
_TIE = 1e-8
# Table 2 searches 2^d − 1 subsets.
_MOST_VARIABLES = 14


def product_of_marginals(truth: Mixture, blocks: Sequence[Sequence[int]]) -> Mixture:
    """The product of the truth's marginals over a partition, multiplied out."""
    size = truth.size
    weights, means, covariances = np.ones(1), np.zeros((1, size)), np.zeros((1, size, size))
    for block in blocks:
        inside = np.isin(np.arange(size), block)
        own = truth.weights, truth.means * inside, truth.covariances * np.outer(inside, inside)
        if (own[1] == own[1][0]).all() and (own[2] == own[2][0]).all():
            own = np.ones(1), own[1][:1], own[2][:1]
        weights = np.outer(weights, own[0]).ravel()
        means = (means[:, None] + own[1]).reshape(-1, size)
        covariances = (covariances[:, None] + own[2]).reshape(-1, size, size)
    return Mixture(weights, means, covariances)


def svs_blocks(subset: Sequence[int], size: int) -> list[list[int]]:
    return [list(subset), *([j] for j in range(size) if j not in subset)]


def log_determinants(matrices: Array, diagonals: Array) -> Array:
    """Of each positive definite matrices[k] + diag(diagonals[k]).

    LAPACK takes them one at a time. For many, eliminating in all at once is several times faster.
    """
    size = diagonals.shape[1]
    if len(matrices) < 100:
        return np.linalg.slogdet(matrices + diagonals[:, None] * np.eye(size))[1]
    rest, logs = np.moveaxis(matrices, 0, -1).copy(), np.zeros(len(matrices))
    for j in range(size):
        pivots = rest[j, j] + diagonals[:, j]
        logs += np.log(pivots)
        for k in range(j + 1, size):
            rest[k, k:] -= rest[j, k] / pivots * rest[j, k:]
    return logs


class _Overlaps:
    """∫ (a ∗ kernel) · b for many pairs of mixtures at once, each with its own kernel."""

    def __init__(self, pairs: Sequence[tuple[Mixture, Mixture]]) -> None:
        size = pairs[0][0].size
        weights = [np.outer(a.weights, b.weights).ravel() for a, b in pairs]
        self._owner = np.repeat(np.arange(len(pairs)), [len(w) for w in weights])
        self._weights = np.concatenate(weights)
        self._gaps = np.vstack([(a.means[:, None] - b.means).reshape(-1, size) for a, b in pairs])
        self._covariances = np.vstack(
            [(a.covariances[:, None] + b.covariances).reshape(-1, size, size) for a, b in pairs]
        )

    def __call__(self, variances: Array) -> Array:
        size, added = variances.shape[1], variances[self._owner]
        if self._gaps.any():
            logs = log_normal(self._gaps, self._covariances + added[:, None] * np.eye(size))
        else:
            logs = -0.5 * (log_determinants(self._covariances, added) + size * np.log(2 * np.pi))
        return np.bincount(self._owner, self._weights * np.exp(logs))


class Mise:
    """The MISE of SVS for each of several subsets, as a function of N and both bandwidths."""

    def __init__(self, truth: Mixture, subsets: Sequence[Columns]) -> None:
        self._inside = np.array([np.isin(np.arange(truth.size), subset) for subset in subsets])
        limits = [product_of_marginals(truth, svs_blocks(s, truth.size)) for s in subsets]
        self._cross = _Overlaps([(limit, truth) for limit in limits])
        # Outside the subset, these have no spread of their own, so that all share one shape.
        joints = [
            Mixture(truth.weights, truth.means * mask, truth.covariances * np.outer(mask, mask))
            for mask in self._inside
        ]
        self._joint = _Overlaps([(joint, joint) for joint in joints])
        variances = np.einsum("kjj->kj", truth.covariances)
        self._gaps = (truth.means[:, None] - truth.means).reshape(-1, truth.size)
        self._variances = (variances[:, None] + variances).reshape(-1, truth.size)
        self._weights = np.outer(truth.weights, truth.weights).ravel()
        self._roughness = truth.overlap(truth)

    def __call__(self, count: float, joint: Array, marginal: Array) -> Array:
        h, m = joint[:, None], marginal[:, None]
        # A normal density of variance 1/2π is one at its centre.
        pairs = self._joint(np.where(self._inside, 2 * h**2, 1 / (2 * np.pi)))
        selves = (4 * np.pi * joint**2) ** (-self._inside.sum(axis=1) / 2)
        spread = self._variances + 2 * m[:, None] ** 2
        normals = np.exp(-0.5 * self._gaps**2 / spread) / np.sqrt(2 * np.pi * spread)
        marginals = (1 - 1 / count) * (self._weights @ normals) + 1 / (
            count * m * np.sqrt(4 * np.pi)
        )
        square = (pairs + (selves - pairs) / count) * np.where(self._inside, 1, marginals).prod(
            axis=1
        )
        return square - 2 * self._cross(np.where(self._inside, h, m) ** 2) + self._roughness

    def least(self, count: float) -> Array:
        """Each subset's least MISE, roughly. Their sum is minimised, as they do not interact."""

        def objective(flat: Array) -> tuple[float, Array]:
            logs = flat.reshape(2, -1)
            value = np.log(self(count, *np.exp(logs)))
            moved = [np.log(self(count, *np.exp(logs + _STEP * e[:, None]))) for e in np.eye(2)]
            return value.sum(), (np.array(moved) - value).ravel() / _STEP

        # A scan first: MISE levels off at R(f) for wide kernels, and a descent can strand there.
        ones, scan = np.ones(len(self._inside)), np.arange(*_LOG_BOUNDS, _SCAN_STEP)
        marginal = ones * count**-0.2
        joint = scan[np.argmin([self(count, ones * h, marginal) for h in np.exp(scan)], axis=0)]
        values = [self(count, np.exp(joint), ones * m) for m in np.exp(scan)]
        start = np.concatenate([joint, scan[np.argmin(values, axis=0)]])
        bounds = np.column_stack([start - 2 * _SCAN_STEP, start + 2 * _SCAN_STEP])
        options = {"ftol": 1e-10}
        found = minimize(
            objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return self(count, *np.exp(found.x.reshape(2, -1)))


@dataclass(frozen=True)
class Optimum:
    subset: Columns
    joint_bandwidth: float
    marginal_bandwidth: float
    mise: float


def optimum(truth: Mixture, subset: Columns, count: float) -> Optimum:
    """The best bandwidths for one subset. The marginal one is NaN if there are no marginals."""
    mise = Mise(truth, [subset])
    found = minimize(
        lambda logs: np.log(mise(count, *np.exp(logs[:, None])))[0],
        np.log([count ** (-1 / (len(subset) + 4)), count**-0.2]),
        method="Nelder-Mead",
        bounds=[_LOG_BOUNDS] * 2,
        options={"xatol": 1e-8, "fatol": 1e-13},
    )
    joint, marginal = np.exp(found.x)
    return Optimum(
        subset, joint, marginal if len(subset) < truth.size else np.nan, np.exp(found.fun)
    )


@cache
def _all_subsets(truth: Mixture) -> tuple[list[Columns], Mise]:
    if truth.size > _MOST_VARIABLES:
        raise ValueError(f"Searching all subsets takes at most {_MOST_VARIABLES} variables.")
    variables = range(truth.size)
    subsets = [subset for k in variables for subset in combinations(variables, k + 1)]
    return subsets, Mise(truth, subsets)


def best_subset(truth: Mixture, count: float) -> Optimum:
    """Search every subset. Ties go to the higher indices."""
    subsets, mise = _all_subsets(truth)
    rough = mise.least(count)
    close = np.flatnonzero(rough <= rough.min() * (1 + _SHORTLIST))
    finalists = [optimum(truth, subsets[k], count) for k in close]
    least = min(found.mise for found in finalists)
    tied = [found for found in finalists if found.mise <= least * (1 + _TIE)]
    return max(tied, key=lambda found: found.subset[::-1])


def oracle_table(number: int, name: str, truth: Mixture, sizes: Sequence[int]) -> pd.DataFrame:
    """The paper's Table 1 (the subset is {1, 2}) or Table 2 (it is searched for)."""
    records = []
    for count in sizes:
        best = optimum(truth, (0, 1), count) if number == 1 else best_subset(truth, count)
        full = optimum(truth, tuple(range(truth.size)), count)
        chosen = {"subset_size": len(best.subset), "subset": subset_label(best.subset)}
        values = (chosen if number == 2 else {}) | {
            "h_joint": best.joint_bandwidth,
            "h_marginal": best.marginal_bandwidth,
            "mise_svs": best.mise,
            "mise_full": full.mise,
            "ratio": best.mise / full.mise,
        }
        records += [
            {"design": name, "N": count, "quantity": quantity, "value": value}
            for quantity, value in values.items()
            if not pd.isna(value)
        ]
    return tidy(number, pd.DataFrame(records))
