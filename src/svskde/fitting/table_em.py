"""EM for clusters that are a Gaussian times a table for each discrete column, with gaps."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from svskde.columns.ties import row_keys
from svskde.model.mixture import Mixture
from svskde.numerics.simd import vectorised
from svskde.numerics.types import Array

_STEPS, _FEWEST_STEPS = 25, 6
# EM stops when a step gains less than this in mean log likelihood. One cluster is cheap, and
# its gaps settle slowly, so it goes on for longer.
_CONVERGED, _CONVERGED_ALONE = 3e-3, 3e-5
# A cluster this far below a row's likeliest, in logs, gets no share of it.
_NEGLIGIBLE = 9.0
_RIDGE = 1e-6
# Each cluster gets this many rows' worth of the overall frequencies.
_TABLE_PRIOR = 0.2
# And of the pooled covariance: this many, and this many more for each latent number.
_SHAPE_PRIOR, _SHAPE_PRIOR_EACH = 0.5, 0.2
# A cluster starts with this variance, and with its row's states plus this much of the others.
_SEED_VARIANCE, _SEED_SPILL = 0.15, 0.3


@dataclass(frozen=True, eq=False)
class Rows:
    """Latent numbers and table places, sorted so that rows with the same gaps are together.

    A place counts through the states of all tables, and is negative for a gap. `counts` are the
    rows' weights. `order` holds each row's position before sorting.
    """

    latents: Array
    places: Array
    counts: Array
    order: Array
    starts: Array

    @classmethod
    def of(cls, latents: Array, places: Array, counts: Array) -> "Rows":
        gaps = np.isnan(latents)
        order = np.lexsort([np.arange(len(counts)), *gaps.T])
        changes = np.flatnonzero((gaps[order][1:] != gaps[order][:-1]).any(axis=1)) + 1
        starts = np.concatenate([[0], changes, [len(counts)]])
        latents, places = (np.ascontiguousarray(table[order]) for table in (latents, places))
        return cls(latents, places, counts[order], order, starts)


@vectorised
def _roots(covariances: Array, order: Array, roots: Array) -> None:
    """Cholesky roots of all clusters at once, with the variables in this order."""
    for j in range(len(order)):
        for m in range(j + 1):
            entry, source = roots[j, m], covariances[order[j], order[m]]
            for k in range(len(entry)):
                entry[k] = source[k]
            for n in range(m):
                left, right = roots[j, n], roots[m, n]
                for k in range(len(entry)):
                    entry[k] -= left[k] * right[k]
            pivot = roots[m, m]
            for k in range(len(entry)):
                entry[k] = math.sqrt(max(entry[k], 1e-12)) if m == j else entry[k] / pivot[k]


@vectorised
def _sweep(rows: Any, model: Any, learn: bool) -> Any:
    """Each row's log density and, if `learn`, each cluster's expected sums.

    The model's arrays have the cluster last, so that the inner loops are vectorised.
    """
    latents, places, counts, starts = rows
    log_weights, means, covariances, log_tables = model
    size, clusters = means.shape
    densities, totals = np.empty(len(counts)), np.zeros(clusters)
    sums, squares = np.zeros((clusters, size)), np.zeros((clusters, size, size))
    tallies = np.zeros((clusters, len(log_tables)))
    roots, white = np.zeros((size, size, clusters)), np.zeros((size, clusters))
    logs, gaps, near = np.empty(clusters), np.empty(size), np.empty(clusters, np.int64)
    for pattern in range(len(starts) - 1):
        is_gap = np.isnan(latents[starts[pattern]])
        order = np.concatenate((np.flatnonzero(~is_gap), np.flatnonzero(is_gap)))
        seen = size - is_gap.sum()
        _roots(covariances, order, roots)
        constants, before = np.empty(clusters), totals.copy()
        for k in range(clusters):
            log_volume, volume = 0.5 * seen * math.log(2 * math.pi), 1.0
            for j in range(seen):
                volume *= roots[j, j, k]
                if j % 16 == 15:
                    log_volume, volume = log_volume + math.log(volume), 1.0
            constants[k] = log_weights[k] - log_volume - math.log(volume)

        for i in range(starts[pattern], starts[pattern + 1]):
            for k in range(clusters):
                logs[k] = constants[k]
            for place in places[i]:
                if place >= 0:
                    table = log_tables[place]
                    for k in range(clusters):
                        logs[k] += table[k]
            for j in range(seen):
                value, own, mean, pivot = (
                    latents[i, order[j]],
                    white[j],
                    means[order[j]],
                    roots[j, j],
                )
                for k in range(clusters):
                    own[k] = value - mean[k]
                for m in range(j):
                    root, earlier = roots[j, m], white[m]
                    for k in range(clusters):
                        own[k] -= root[k] * earlier[k]
                for k in range(clusters):
                    own[k] /= pivot[k]
                    logs[k] -= 0.5 * own[k] * own[k]
            peak, total, used = logs.max(), 0.0, 0
            for k in range(clusters):
                near[used] = k
                used += logs[k] > peak - (_NEGLIGIBLE if learn else 40.0)
            for k in near[:used]:
                logs[k] = math.exp(logs[k] - peak)
                total += logs[k]
            densities[i] = peak + math.log(total)

            for k in near[: used if learn else 0]:
                share = counts[i] * logs[k] / total
                totals[k] += share
                for place in places[i]:
                    if place >= 0:
                        tallies[k, place] += share
                for j in range(size):
                    gap = latents[i, order[j]] - means[order[j], k] if j < seen else 0.0
                    for m in range(0 if j < seen else seen):
                        gap += roots[j, m, k] * white[m, k]
                    gaps[order[j]] = gap
                for j in range(size):
                    sums[k, j] += share * gaps[j]
                    for m in range(size):
                        squares[k, j, m] += share * gaps[j] * gaps[m]

        # What the gaps would vary by, given the rest.
        for j in range(seen, size if learn else seen):
            for m in range(seen, size):
                for n in range(seen, min(j, m) + 1):
                    for k in range(clusters):
                        share = totals[k] - before[k]
                        squares[k, order[j], order[m]] += share * roots[j, n, k] * roots[m, n, k]
    return densities, totals, sums, squares, tallies


def _swept(rows: Rows, mixture: Mixture, learn: bool) -> Any:
    arrays = np.log(mixture.weights), mixture.centres, mixture.covariances, mixture.log_tables
    model = tuple(np.ascontiguousarray(np.moveaxis(array, 0, -1)) for array in arrays)
    return _sweep((rows.latents, rows.places, rows.counts, rows.starts), model, learn)


def log_density(rows: Rows, mixture: Mixture) -> Array:
    """In the rows' order before sorting."""
    logs = np.empty(len(rows.order))
    logs[rows.order] = _swept(rows, mixture, False)[0]
    return logs


def filled(latents: Array, gaussian: Mixture, generator: np.random.Generator | None) -> Array:
    """A copy whose gaps are drawn from one cluster, or with no generator are its means."""
    gaps, latents = np.isnan(latents), latents.copy()
    mean, precision = gaussian.centres[0], np.linalg.inv(gaussian.covariances[0])
    gappy = np.flatnonzero(gaps.any(axis=1))
    keys = row_keys(gaps[gappy].astype(np.float64))
    order = np.argsort(keys, kind="stable")
    for rows in (
        np.split(gappy[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(gappy) else []
    ):
        is_gap = gaps[rows[0]]
        covariance = np.linalg.inv(precision[is_gap][:, is_gap])
        pulls = np.nan_to_num(latents[rows] - mean) @ precision[:, is_gap]
        values = mean[is_gap] - pulls @ covariance
        if generator:
            values += generator.standard_normal(values.shape) @ np.linalg.cholesky(covariance).T
        latents[np.ix_(rows, is_gap)] = values
    return latents


def _shares(tallies: Array, sizes: Array) -> Array:
    """Each table's tallies, scaled to sum to one."""
    if not len(sizes):
        return tallies
    totals = np.add.reduceat(tallies, np.cumsum(sizes) - sizes, axis=-1)
    return tallies / np.repeat(totals, sizes, axis=-1)


def independent(rows: Rows, sizes: Array) -> Mixture:
    """One cluster in which no column depends on another. `sizes` are the tables' lengths."""
    is_known, size = rows.places >= 0, rows.latents.shape[1]
    counts = np.broadcast_to(rows.counts[:, None], is_known.shape)[is_known]
    # A state that these rows lack was seen in others, so it gets part of a row.
    tallies = np.maximum(np.bincount(rows.places[is_known], counts, sizes.sum()), 0.5)
    return Mixture(
        np.ones(1), np.zeros((1, size)), np.eye(size)[None], _shares(tallies, sizes)[None]
    )


def _seeded(
    rows: Rows, base: Mixture, sizes: Array, count: int, generator: np.random.Generator
) -> Mixture:
    """A cluster about each of some rows, so that EM starts from their neighbourhoods."""
    seeds = generator.choice(len(rows.counts), count, False, rows.counts / rows.counts.sum())
    centres = np.where(np.isnan(rows.latents[seeds]), base.centres, rows.latents[seeds])
    tables = np.repeat(base.tables, count, axis=0) * _SEED_SPILL
    cluster, column = np.nonzero(rows.places[seeds] >= 0)
    tables[cluster, rows.places[seeds][cluster, column]] += 1
    covariances = np.repeat(_SEED_VARIANCE * np.eye(centres.shape[1])[None], count, axis=0)
    return Mixture(np.full(count, 1 / count), centres, covariances, _shares(tables, sizes))


def _maximised(mixture: Mixture, sums: Any, frequencies: Array, sizes: Array) -> Mixture:
    kept = sums[0] > min(0.3, sums[0].max() / 2)
    totals, gaps, squares, tallies = (array[kept] for array in sums)
    moves, size = gaps / totals[:, None], gaps.shape[1]
    scatters = squares - gaps[:, :, None] * moves[:, None, :]
    freedom = max(totals.sum() - len(totals), 1.0)
    # A little of a unit variance steadies the pooled covariance where rows are few.
    pooled = (scatters.sum(axis=0) + 0.05 * np.eye(size)) / freedom
    spare = min(1.0, (size / freedom) ** 2)
    pooled = (1 - spare) * pooled + spare * np.diag(np.diag(pooled))
    prior = _SHAPE_PRIOR + _SHAPE_PRIOR_EACH * size
    covariances = (scatters + prior * pooled) / (totals + prior)[:, None, None]
    return Mixture(
        totals / totals.sum(),
        mixture.centres[kept] + moves,
        covariances + _RIDGE * np.eye(size),
        _shares(tallies + _TABLE_PRIOR * frequencies, sizes),
    )


def fit_mixture(rows: Rows, sizes: Array, count: int, generator: np.random.Generator) -> Mixture:
    """Up to `count` clusters. Those that end with no rows are dropped."""
    base = independent(rows, sizes)
    mixture = base if count == 1 else _seeded(rows, base, sizes, count, generator)
    previous, enough = -np.inf, _CONVERGED_ALONE if count == 1 else _CONVERGED
    for step in range(_STEPS):
        logs, *sums = _swept(rows, mixture, True)
        mixture = _maximised(mixture, sums, base.tables[0], sizes)
        likelihood = float(np.average(logs, weights=rows.counts))
        if step >= _FEWEST_STEPS and likelihood - previous < enough:
            break
        previous = likelihood
    return mixture
