"""The estimator and its criterion straight from their definitions, short enough to check by eye."""

from itertools import product

import numpy as np
from scipy.special import logsumexp
from scipy.stats import norm


def blocks_of(tau, bandwidth, marginal_bandwidths):
    """Each factor of the SVS estimator, as (columns, kernel S.D.s)."""
    tau = np.asarray(tau)
    joint = np.flatnonzero(tau)
    blocks = [([j], np.array([marginal_bandwidths[j]])) for j in np.flatnonzero(tau == 0)]
    return [*blocks, (joint, bandwidth / np.sqrt(tau[joint]))] if len(joint) else blocks


def log_kernels(points, rows, columns, widths):
    gaps = points[:, None, columns] - rows[None, :, columns]
    return norm.logpdf(gaps, scale=widths).sum(axis=2)


def _mass(rows, weights):
    return np.full(len(rows), 1 / len(rows)) if weights is None else weights / weights.sum()


def log_density(points, rows, tau, bandwidth, marginal_bandwidths, weights=None):
    return sum(
        logsumexp(log_kernels(points, rows, columns, widths), b=_mass(rows, weights), axis=1)
        for columns, widths in blocks_of(tau, bandwidth, marginal_bandwidths)
    )


def lscv(rows, tau, bandwidth, marginal_bandwidths, weights=None):
    mass = _mass(rows, weights)
    roughness, left_out = 1.0, np.ones(len(rows))
    for columns, widths in blocks_of(tau, bandwidth, marginal_bandwidths):
        roughness *= mass @ np.exp(log_kernels(rows, rows, columns, np.sqrt(2) * widths)) @ mass
        kernels = np.exp(log_kernels(rows, rows, columns, widths))
        np.fill_diagonal(kernels, 0)
        left_out *= kernels @ mass / (1 - mass)
    return roughness - 2 * mass @ left_out


def _rank_features(column, mass, degree, is_fine):
    ranks = np.array([mass[column < x].sum() + mass[column == x].sum() / 2 for x in column])
    if is_fine:
        waves = [np.cos(k * np.pi * ranks) for k in range(1, degree + 1)]
        return [(own - mass @ own) / np.sqrt(mass @ (own - mass @ own) ** 2) for own in waves]
    powers = np.vander(ranks - 0.5, degree + 1, increasing=True)
    return (np.linalg.qr(powers * np.sqrt(mass)[:, None])[0] / np.sqrt(mass)[:, None]).T[1:]


def smooth_statistic(rows, columns, degrees, weights=None, groups=None):
    """The sum of the squared means of products of functions of the ranks, over their variances.

    The functions are polynomials up to degree 4, and else cosines. The rows have no ties.
    """
    mass, total = _mass(rows, weights), 0.0
    groups = np.arange(len(rows)) if groups is None else groups
    kin = np.outer(mass, mass) * (groups[:, None] == groups) * (1 - np.eye(len(rows)))
    features = [
        _rank_features(rows[:, j], mass, degree, max(degrees) > 4)
        for j, degree in zip(columns, degrees, strict=True)
    ]
    for own in product(*features):
        values = np.prod(own, axis=0)
        variance = mass @ mass * np.prod([mass**2 @ f**2 / (mass @ mass) for f in own])
        if len(columns) == 3 or np.ptp(mass):
            variance = max(variance, mass**2 @ values**2)
        if kin.any():
            variance += kin.sum() * np.prod([np.clip(f @ kin @ f / kin.sum(), 0, 1) for f in own])
        total += (mass @ values) ** 2 / variance
    return total


def left_out_likelihood(rows, columns, widths, units, weights=None):
    """The mean log density of a row under the KDE of these columns, fitted without its unit."""
    mass = _mass(rows, weights)
    others = (units[:, None] != units) * mass
    logs = logsumexp(log_kernels(rows, rows, columns, widths), b=others, axis=1)
    return mass @ (logs - np.log(others.sum(axis=1)))
