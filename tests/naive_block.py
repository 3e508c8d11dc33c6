"""A block's density and moments from their definitions, one component at a time."""

import numpy as np
from scipy import stats
from scipy.special import logsumexp

from svskde.blockkde.model.block import Block, Layer
from svskde.numerics.warp import Warp, warp_rows


def components(block, layer):
    """The weight, mean, covariance and tables of each cluster, and of each kernel."""
    means, roots, tables = (own.astype(float) for own in (layer.means, layer.roots, layer.tables))
    covariances = roots @ roots.mT
    found = [*zip(layer.weights, means, covariances, tables, strict=True)]
    used = layer.kernel_rows
    points = warp_rows(block.rows[used], layer.warps)[0]
    points[np.isnan(points)] = layer.fills
    for h, pull, share in layer.widths:
        for i, point in zip(used, points, strict=True):
            k, table = layer.labels[i], tables[layer.labels[i]].copy()
            for column, state in zip(block.tabled, block.states[i], strict=True):
                if state >= 0:
                    table[block.places_of(column)] *= 1 - pull
                    table[block.places_of(column).start + state] += pull
            centre = means[k] + np.sqrt(1 - h * h) * (point - means[k])
            weight = share * block.mass[i] / block.mass[used].sum()
            found.append((weight, centre, h * h * covariances[k], table))
    return [own for own in found if own[0]]


def given_row(mean, covariance, low, high):
    """A Gaussian's log likelihood of points and intervals, and then its mean and covariance.

    Each axis is regressed on the known ones before it, and an interval passes on its two moments.
    """
    known = [*np.flatnonzero(low == high), *np.flatnonzero(low < high)]
    log, values, variances = 0.0, [], []

    def regression(axes):
        before = known[: len(values)]
        slopes = np.linalg.solve(covariance[before][:, before], covariance[before][:, axes]).T
        rest = covariance[axes][:, axes] - slopes @ covariance[before][:, axes]
        return mean[axes] + slopes @ (values - mean[before]), rest + slopes * variances @ slopes.T

    for j in known:
        (centre,), ((variance,),) = regression([j])
        ends = (np.array([low[j], high[j]]) - centre) / np.sqrt(variance)
        if low[j] == high[j]:
            log, moments = log - ends[0] ** 2 / 2 - np.log(2 * np.pi * variance) / 2, (ends[0], 0)
        else:
            near, far = stats.norm.logsf(ends if ends.sum() > 0 else -ends[::-1])
            chance = near + np.log1p(-np.exp(far - near))
            edges = np.exp(-(ends**2) / 2 - chance) / np.sqrt(2 * np.pi) * [1, -1]
            log, moments = log + chance, (edges.sum(), 1 + ends @ edges - edges.sum() ** 2)
        values.append(centre + np.sqrt(variance) * moments[0])
        variances.append(variance * moments[1])
    return log, *regression(np.flatnonzero(np.isnan(low)))


def weighed(block, low, high, states):
    """For each component: its log density at one row, its gaps' moments, and its tables."""
    measured, states = list(block.measured), states[list(block.tabled)]
    scaled = (np.array([low[measured], high[measured]]) - block.offset) / block.scale
    is_point, places = scaled[0] == scaled[1], (block.firsts + states)[states >= 0]
    for layer in block.layers:
        log_slope = warp_rows(np.where(is_point, scaled, np.nan), layer.warps)[1][0]
        log_slope -= np.log(block.scale[is_point]).sum()
        for weight, mean, covariance, table in components(block, layer):
            log, *moments = given_row(mean, covariance, *warp_rows(scaled, layer.warps)[0])
            yield log + log_slope + np.log(weight) + np.log(table[places]).sum(), *moments, table


def log_density(block, cells):
    rows = zip(cells.low, cells.high, cells.states, strict=True)
    return np.array([logsumexp([own[0] for own in weighed(block, *row)]) for row in rows])


def random_block(rng, size, sizes, count=20, most_clusters=8):
    """Its first columns are measured, and the rest have levels. The fitted rows have gaps."""
    rows = np.where(rng.random((count, size)) < 0.15, np.nan, rng.standard_t(5, (count, size)))
    states, layers = rng.integers(-1, np.array(sizes, int), (count, len(sizes))), []
    for clusters in rng.integers(1, most_clusters, 3):
        roots = np.tril(rng.normal(size=(clusters, size, size)) / max(size, 1), -1)
        roots += np.eye(size) * rng.uniform(0.3, 1, (clusters, 1, 1))
        tables = [rng.dirichlet(np.ones(own), clusters) for own in sizes]
        labels = np.append(0, rng.integers(-1, clusters, count - 1))
        bandwidths = rng.choice([0.8, 0.4, 0.1], rng.integers(1, 3), replace=False)
        warps = (Warp(np.sort(rng.normal(size=9)), rng.uniform(0.3, 3, 9)) for _ in range(size))
        layer = Layer(
            weights=rng.dirichlet(np.ones(clusters)) * (not layers or rng.integers(2)),
            means=rng.normal(size=(clusters, size)),
            roots=roots,
            tables=np.hstack([*tables, np.empty((clusters, 0))]),
            labels=labels,
            fills=rng.normal(size=np.isnan(rows[labels >= 0]).sum()),
            widths=np.column_stack([bandwidths, rng.random(len(bandwidths)), bandwidths / 3]),
            warps=tuple(warps) * int(rng.integers(2)),
        )
        layers.append(layer)
    columns = tuple(range(size)), tuple(range(size, size + len(sizes))), tuple(sizes)
    scaling = rng.normal(size=size), rng.uniform(0.5, 2, size)
    return Block(*columns, *scaling, tuple(layers), rows, states, rng.dirichlet(np.ones(count)))
