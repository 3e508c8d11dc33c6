"""Shifting each column's latent numbers, so that the model's margin is the one that was fitted.

Clusters match a margin only roughly. After this they supply the dependence alone, as a copula.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from svskde.columns.margin import Margin
from svskde.model.density import TableDensity
from svskde.model.draws import draw_cells
from svskde.model.factor import Factor
from svskde.numerics.types import Array

_LATENTS = 2 * np.sinh(np.linspace(-2.5, 2.5, 501))
_FARTHEST_SCORE = 7.2
_IMPUTED_ROWS = 4000
_IMPUTED_WIDTH = 0.1


def calibrated(
    density: TableDensity, rows: Array, mass: Array, generator: np.random.Generator
) -> TableDensity:
    """`rows` are those that it was fitted to."""
    scores: dict[int, Array] = {}
    for factor in (factor for factor in density.clusters if len(factor.columns) > 1):
        imputed = _imputed(density, factor, rows, mass, generator)
        for axis, j in enumerate(factor.measured):
            own = _cluster_scores(factor, axis)
            scores[j] = _with_gaps(own, *imputed[j]) if j in imputed else own
    variables = (
        replace(v, margin=_shifted(v.margin, scores[j]))
        if isinstance(v.margin, Margin) and j in scores
        else v
        for j, v in enumerate(density.variables)
    )
    return replace(density, variables=tuple(variables))


def _imputed(
    density: TableDensity, factor: Factor, rows: Array, mass: Array, generator: np.random.Generator
) -> dict[int, tuple[Array, Array]]:
    """For each column with gaps, latent numbers drawn there, and weights relative to the seen."""
    gappy = np.flatnonzero(np.isnan(rows[:, factor.measured]).any(axis=1))
    if not len(gappy):
        return {}
    chosen = generator.permutation(gappy)[:_IMPUTED_ROWS]
    repeats = min(_IMPUTED_ROWS // len(chosen), 20)
    states, latents = draw_cells(factor, density.cells(rows[chosen]), repeats, generator)
    weights = mass[chosen].repeat(repeats)
    weights *= mass[gappy].sum() / weights.sum()
    found = {}
    for j in factor.measured:
        variable = density.variables[j]
        measured = len(variable.levels)
        is_filled = np.isnan(rows[chosen, j]).repeat(repeats) & (states[:, j] == measured)
        if is_filled.any():
            seen = mass[variable.states_of(rows[:, j]) == measured].sum()
            found[j] = latents[is_filled, j], weights[is_filled] / seen
    return found


def _normal_scores(below: Array, above: Array) -> Array:
    """From the nearer tail, which keeps its digits."""
    total = below + above
    return np.where(below < above, ndtri(below / total), -ndtri(above / total))


def _cluster_scores(factor: Factor, axis: int) -> Array:
    """The normal scores of _LATENTS in the clusters' margin."""
    mixture, column = factor.parts[0].mixture, factor.measured[axis]
    weights = mixture.weights
    if column in factor.tabled:
        weights = weights * mixture.tables[:, factor.places_of(column)][:, -1]
    deviations = np.sqrt(mixture.covariances[:, axis, axis])
    # Each is taken from its own tail, which keeps its digits.
    signs = np.where(_LATENTS < 0, 1, -1)
    standard = signs[:, None] * (_LATENTS[:, None] - mixture.centres[:, axis]) / deviations
    return signs * ndtri(ndtr(standard) @ weights / weights.sum())


def _with_gaps(scores: Array, imputed: Array, weights: Array) -> Array:
    """Scores in the seen values, from scores in all. The seen values have weight one.

    The margin was fitted to the seen values alone. Matching it would bring back the bias that
    EM removed, so the target is their blend with the imputed ones.
    """
    grid = np.linspace(-9, 9, 361)
    standard = (grid[:, None] - imputed) / _IMPUTED_WIDTH
    blended = _normal_scores(
        ndtr(grid) + ndtr(standard) @ weights, ndtr(-grid) + ndtr(-standard) @ weights
    )
    return np.interp(scores, blended, grid)


def _shifted(margin: Margin, scores: Array) -> Margin:
    is_near = np.abs(scores) < _FARTHEST_SCORE
    scores, latents = scores[is_near], _LATENTS[is_near]
    is_rising = np.append(True, scores[1:] > np.maximum.accumulate(scores)[:-1] + 1e-9)
    return replace(margin, scores=scores[is_rising], shifts=(latents - scores)[is_rising])
