"""Rubin's rules, for the second column's mean and for its slope on the first."""

import numpy as np
from scipy import stats

from svskde.numerics.types import Array


def _holds(estimates: list[float], variances: Array, truth: float) -> bool:
    count = len(estimates)
    within, between = np.mean(variances), (1 + 1 / count) * np.var(estimates, ddof=1)
    reach = stats.t.ppf(0.975, (count - 1) * (1 + within / between) ** 2) * np.sqrt(
        within + between
    )
    return bool(abs(np.mean(estimates) - truth) < reach)


def covers(tables: list[Array], mean: float, slope: float) -> tuple[bool, bool]:
    lines = [stats.linregress(*own.T) for own in tables]
    means, errors = [own[:, 1].mean() for own in tables], [stats.sem(own[:, 1]) for own in tables]
    slopes, slope_errors = [own.slope for own in lines], [own.stderr for own in lines]
    return _holds(means, np.square(errors), mean), _holds(slopes, np.square(slope_errors), slope)
