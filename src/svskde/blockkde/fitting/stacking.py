"""Weights for a mixture of candidate densities, from their held-out log densities."""

import numpy as np
from scipy.special import logsumexp

from svskde.numerics.types import Array

_STEPS = 60
# A lighter candidate costs evaluation time and adds next to nothing.
_LIGHTEST = 0.03


def mixed(logs: Array, weights: Array) -> Array:
    """The log density of the mixture. `logs` has a row for each candidate."""
    return logsumexp(logs[weights > 0], b=weights[weights > 0, None], axis=0)


def stack(logs: Array, mass: Array) -> Array:
    """Maximise the held-out likelihood by EM, dropping light candidates on the way."""
    densities = np.exp(np.maximum(logs - logs.max(axis=0), -300))
    weights = np.full(len(logs), 1 / len(logs))
    for floor in (_LIGHTEST / 8, _LIGHTEST / 2, _LIGHTEST, 0.0):
        for _ in range(_STEPS // 2):
            weights *= densities @ (mass / (weights @ densities))
        weights[weights < min(floor, weights.max())] = 0.0
        weights /= weights.sum()
    return weights
