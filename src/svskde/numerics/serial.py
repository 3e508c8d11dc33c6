"""How far rows fall short of being independent: in a series, or in groups."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.stats import rankdata, skew
from sklearn.tree import DecisionTreeRegressor

from svskde.numerics.types import Array

_FEWEST_ROWS = 40
_MOST_ROWS = 100_000
# A column with more values than this may be what a file is sorted by.
_FEW_VALUES = 10
# So may one whose ranks correlate this much with the rows' order.
_IN_ORDER = 0.98
# Neighbours are alike if they correlate this much.
_ALIKE = 0.25
# A staircase has a step for so many rows. In a series, neighbours still correlate about it.
_ROWS_EACH_STEP, _STILL_ALIKE = 40, 0.13
# A column that stays constant for fewer rows than this may just count days, and marks no clusters.
_CLUSTER_ROWS = 8
# A column has a trend if the shares of its rises and its falls differ by this much.
_TREND = 0.2
# It seldom turns if this share of its moves, over a few rows or more, keep their direction.
_KEEPS_ON, _FEW_STEPS = 0.7, 4
# A walk moves this much further in a few steps than in one, at these quantiles of its moves.
_LEAST_GROWTH, _TYPICAL = 1.45, (0.4, 0.5, 0.6, 0.7)


def _scores(values: Array) -> Array:
    """Each column's ranks, with mean zero and variance one, and zero at gaps."""
    ranks = rankdata(values, axis=0, nan_policy="omit")
    deviations = np.maximum(np.nanstd(ranks, axis=0), 1e-12)
    return np.nan_to_num((ranks - np.nanmean(ranks, axis=0)) / deviations)


def _is_sort_key(column: Array) -> bool:
    """Whether the rows are in its order, if only within groups, or grouped by its values."""
    values = column[~np.isnan(column)]
    steps, distinct = np.diff(values), len(np.unique(values))
    if distinct <= _FEW_VALUES:
        return False
    changes = steps[steps != 0]
    is_in_runs = len(changes) < len(values) / 3 and distinct <= len(values) / 8
    return is_in_runs or _is_in_order(changes)


def _is_in_order(changes: Array) -> bool:
    """Going back must be rare, and a jump to the start of a new group."""
    changes = changes * np.sign(np.median(changes))
    back, onward = -changes[changes < 0], changes[changes > 0]
    if not len(back):
        return len(onward) > 0
    return bool(len(back) < 0.25 * len(changes) and np.median(back) > 3 * np.median(onward))


def memory(series: Array) -> float:
    """How many successive rows of these columns are worth one independent row."""
    return float(np.median(correlation_times(series)))


def correlation_times(rows: Array) -> Array:
    """For each column. A constant one is as slow as can be."""
    scores = map(_scores, rows[:_MOST_ROWS].T)
    return np.array([_correlation_time(own) if own.any() else len(own) for own in scores])


def _correlation_time(scores: Array) -> float:
    """1 + 2 Σ autocorrelations, summed in pairs while those are positive, as Geyer proposed."""
    count = len(scores)
    covariances = fft.irfft(np.abs(fft.rfft(scores, 2 * count)) ** 2)[: count - count % 2]
    pairs = (covariances / covariances[0]).reshape(-1, 2).sum(axis=1)
    return max(1.0, 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1)


def group_inflations(rows: Array, groups: Array) -> Array:
    """Kish's design effect for each column, from its correlation within groups."""
    sizes, scores = np.bincount(groups), _scores(rows).T
    means = np.array([np.bincount(groups, own) for own in scores]) / np.maximum(sizes, 1)
    freedom = max(len(groups) - np.count_nonzero(sizes), 1)
    within = np.square(scores - means[:, groups]).sum(axis=1) / freedom
    likeness = np.clip(1 - within / np.maximum(scores.var(axis=1, ddof=1), 1e-12), 0, 1)
    return 1 + (sizes @ sizes / len(groups) - 1) * likeness


def wandering(rows: Array, among: list[int] | None = None) -> Array:
    """Which columns follow their own past, as a series does. A sorted table has none.

    With `among`, only those columns count. The others may still show how the table is sorted.
    """
    rows, found = _without_repeats(rows[:_MOST_ROWS]), np.zeros(rows.shape[1], bool)
    alike = {j: own for j, own in _alike_columns(rows).items() if among is None or j in among}
    if not (unexplained := _unexplained(rows, alike)):
        return found
    clusters = _clusters(rows)
    rests = {j: _about_steps(own, clusters) for j, own in unexplained.items()}
    found[list(rests)] = [_are_neighbours_alike(own) for own in rests.values()]
    # Noise hides it in single columns, and a few will seem to have a trend. So most decide for all.
    likenesses = [_likeness(rests[j]) if j in rests else 0.0 for j in alike]
    if np.median(likenesses) > max(_STILL_ALIKE, 2 / np.sqrt(len(rows))):
        found[list(alike)] = True
    return found


def _without_repeats(rows: Array) -> Array:
    """A table of counts that was written out row by row is no series."""
    return rows[np.append(True, (np.diff(np.nan_to_num(rows), axis=0) != 0).any(axis=1))]


def _clusters(rows: Array) -> Array:
    """Each row's cluster, by the columns in which every value has one long run."""
    changes = np.diff(np.nan_to_num(rows), axis=0) != 0
    runs = 1 + changes.sum(axis=0)
    few = np.flatnonzero(runs <= len(rows) / _CLUSTER_ROWS)
    keys = [j for j in few if len(np.unique(rows[:, j])) == runs[j]]
    return np.cumsum(np.append(0, changes[:, keys].any(axis=1)))


def has_clusters(rows: Array) -> bool:
    """Whether neighbours are far more alike, in some column, than rows a little further apart."""
    rows, lag = rows[:_MOST_ROWS], max(len(rows[:_MOST_ROWS]) // 20, 8)
    changes = (own[lag:] - own[:-lag] for own in _unexplained(rows, _alike_columns(rows)).values())
    return any(_are_neighbours_alike(own) for own in changes)


def _likeness(values: Array) -> float:
    """The correlation of neighbours."""
    return float(np.mean(values[1:] * values[:-1]) / max(np.mean(values**2), 1e-12))


def _are_neighbours_alike(values: Array) -> bool:
    """Beyond chance, even in one column of many."""
    return bool(_likeness(values) > max(_ALIKE, 4.5 / np.sqrt(len(values))))


def _alike_columns(rows: Array) -> dict[int, Array]:
    """The scores of each column in which neighbours are alike."""
    scores = enumerate(_scores(rows).T if len(rows) >= _FEWEST_ROWS else ())
    return {j: own for j, own in scores if _are_neighbours_alike(own)}


def _unexplained(rows: Array, alike: dict[int, Array]) -> dict[int, Array]:
    """Those whose course is not that of a sorted table: a trend, or a smooth curve in the key."""
    order = _scores(np.arange(len(rows)))
    has_key = any(
        _is_sort_key(rows[:, j]) or abs(np.mean(own * order)) > _IN_ORDER
        for j, own in alike.items()
    )
    return {
        j: own
        for j, own in alike.items()
        if (_walks(own) or not _has_trend(own)) and not (has_key and _seldom_turns(own))
    }


def _walks(scores: Array) -> bool:
    """Whether its steps go both ways and add up. A few jumps, as at a break, do not matter."""
    one, two, few = (scores[lag:] - scores[:-lag] for lag in (1, 2, _FEW_STEPS))
    is_level = max(abs(np.sign(own).mean()) for own in (one, two)) <= _TREND
    moves = (np.abs(own - np.median(own)) for own in (one, few))
    near, further = (np.quantile(own, _TYPICAL).mean() for own in moves)
    return bool(is_level and further > _LEAST_GROWTH * near > 0)


def _has_trend(scores: Array) -> bool:
    """Whether it clearly moves one way more often than the other, as it does even within groups."""
    lags = np.array([1, 2, 4, 8])
    leans = [abs(np.sign(scores[lag:] - scores[:-lag]).mean()) for lag in lags]
    # A random walk leans by chance, and more so over more steps.
    is_leaning = (leans > np.maximum(_TREND, 1.5 * np.sqrt(lags / len(scores)))).any()
    # Where noise hides the small steps, the jumps back to the start of each group still show.
    return bool(
        is_leaning or abs(skew(scores[2:] - scores[:-2])) > max(0.5, 7 / np.sqrt(len(scores)))
    )


def _seldom_turns(scores: Array) -> bool:
    lag = max(len(scores) // 50, _FEW_STEPS)
    smooth = uniform_filter1d(scores, lag)
    rises = smooth[lag:] > smooth[:-lag]
    return bool(np.mean(rises[lag:] == rises[:-lag]) > _KEEPS_ON)


def _about_steps(scores: Array, clusters: Array) -> Array:
    """What is left about the clusters' means, and then about the best staircase of few steps.

    In a table that is sorted by cluster, that is only scatter, even if no column names them.
    """
    rest = scores - (np.bincount(clusters, scores) / np.bincount(clusters))[clusters]
    places, steps = np.arange(len(rest))[:, None], len(rest) // _ROWS_EACH_STEP + 3
    tree = DecisionTreeRegressor(max_leaf_nodes=steps, random_state=0)
    return rest - tree.fit(places, rest).predict(places)
