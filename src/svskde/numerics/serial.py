"""How far rows fall short of being independent: in a series, or in groups."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.stats import rankdata
from sklearn.tree import DecisionTreeRegressor

from svskde.numerics.types import Array

_FEWEST_ROWS = 40
_MOST_ROWS = 100_000
# A column with more values than this may be what a file is sorted by, or may show a series.
_FEW_VALUES = 10
# Rows form a series if neighbours correlate this much in nearly all columns.
_ALIKE, _NEARLY_ALL = 0.25, 0.75
# Or this much in one that does not just drift: its memory is under this share of the rows.
_VERY_ALIKE, _DRIFT = 0.7, 0.05
# A series moves this much further in a few steps than in one, at these quantiles of its moves.
_FEW_STEPS, _LEAST_GROWTH, _TYPICAL = 4, 1.45, (0.4, 0.5, 0.6, 0.7)
# A column has a trend if the shares of its rises and its falls differ by this much.
_TREND = 0.2
_KEEPS_ON, _CLUSTER_ROWS, _STILL_ALIKE = 0.7, 40, 0.13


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


def _slowest_half(inflations: list[float]) -> float:
    return float(np.mean(sorted(inflations)[len(inflations) // 2 :]))


def memory(rows: Array, numbers: list[int]) -> float:
    """How many successive rows are worth one independent row. It is 1 unless that is clear.

    A sorted file also has neighbours that are alike. It is told by its key, or else because its
    columns do not wander.
    """
    rows = rows[:_MOST_ROWS]
    fine = [j for j in numbers if len(np.unique(rows[~np.isnan(rows[:, j]), j])) > _FEW_VALUES]
    if len(rows) < _FEWEST_ROWS or not fine:
        return 1.0
    scores = np.column_stack([_scores(rows[:, j]) for j in fine])
    count = len(scores)
    lags = np.unique(np.linspace(max(count // 40, 4), max(count // 12, 8), 8).astype(int))
    near, *far = (np.mean((scores[lag:] - scores[:-lag]) ** 2, axis=0) for lag in (1, *lags))
    likeness, chance = 1 - near / np.maximum(np.mean(far, axis=0), 1e-12), 5 / np.sqrt(count)
    if likeness.max() < max(_ALIKE, chance) or any(map(_is_sort_key, rows.T)):
        return 1.0
    times = np.array([_correlation_time(own) for own in scores.T])
    is_wide = (
        np.mean(likeness > max(_ALIKE, chance)) >= _NEARLY_ALL and len(fine) >= len(numbers) / 2
    )
    is_deep = (likeness > _VERY_ALIKE) & (times < _DRIFT * count)
    is_series = (is_wide or is_deep.any()) and _wander(scores[:, likeness > max(_ALIKE, chance)])
    return _slowest_half(times.tolist()) if is_series else 1.0


def _wander(scores: Array) -> bool:
    """Whether the columns that follow no trend move further in a few steps than in one.

    Under a sort key that the table lacks, a column follows a trend, or only scatters about one.
    """
    one, two, few = (scores[lag:] - scores[:-lag] for lag in (1, 2, _FEW_STEPS))
    has_trend = np.abs([np.sign(own).mean(axis=0) for own in (one, two)]).max(axis=0) > _TREND
    near, further = (np.quantile(np.abs(own), _TYPICAL, axis=0).mean(axis=0) for own in (one, few))
    growths = np.log((further + 1e-9) / (near + 1e-9))[~has_trend]
    return bool(len(growths) and growths.mean() > np.log(_LEAST_GROWTH))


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


def group_inflation(rows: Array, groups: Array) -> float:
    """Kish's design effect, from each column's correlation within groups."""
    sizes = np.bincount(groups)
    count, typical = np.count_nonzero(sizes), sizes @ sizes / len(groups)
    if count == len(groups) or not rows.shape[1]:
        return float(typical)
    inflations = []
    for scores in map(_scores, rows.T):
        means = np.bincount(groups, scores) / np.maximum(sizes, 1)
        within = ((scores - means[groups]) ** 2).sum() / (len(groups) - count)
        likeness = np.clip(1 - within / max(scores.var(ddof=1), 1e-12), 0, 1)
        inflations.append(1 + (typical - 1) * likeness)
    return _slowest_half(inflations)


def wandering(rows: Array) -> Array:
    """Which columns follow their own past, as a series does. A sorted table has none."""
    rows, found = rows[:_MOST_ROWS], np.zeros(rows.shape[1], bool)
    alike = _alike_columns(rows)
    rests = {j: own - _staircase(own) for j, own in _unexplained(rows, alike).items()}
    found[list(rests)] = [_are_neighbours_alike(own) for own in rests.values()]
    # Noise hides it in single columns, and a few will seem to have a trend. So most decide for all.
    likenesses = [_likeness(rests[j]) if j in rests else 0.0 for j in alike]
    if rests and np.median(likenesses) > max(_STILL_ALIKE, 2 / np.sqrt(len(rows))):
        found[list(alike)] = True
    return found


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
    """Those that neither have a trend, nor follow a sort key smoothly."""
    has_key = any(_is_sort_key(rows[:, j]) for j in alike)
    return {
        j: own
        for j, own in alike.items()
        if not (_has_trend(own) or (has_key and _seldom_turns(own)))
    }


def _has_trend(scores: Array) -> bool:
    return max(abs(np.sign(scores[lag:] - scores[:-lag]).mean()) for lag in (1, 2)) > _TREND


def _seldom_turns(scores: Array) -> bool:
    lag = max(len(scores) // 50, _FEW_STEPS)
    smooth = uniform_filter1d(scores, lag)
    rises = smooth[lag:] > smooth[:-lag]
    return bool(np.mean(rises[lag:] == rises[:-lag]) > _KEEPS_ON)


def _staircase(scores: Array) -> Array:
    """The best fit with few steps. A table that is sorted by cluster only scatters about it."""
    places = np.arange(len(scores))[:, None]
    tree = DecisionTreeRegressor(max_leaf_nodes=len(scores) // _CLUSTER_ROWS + 3, random_state=0)
    return tree.fit(places, scores).predict(places)
