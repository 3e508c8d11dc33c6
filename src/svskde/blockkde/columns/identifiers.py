"""Values that belong to only a few rows, or to one subject's, and so may identify someone."""

import numpy as np

from svskde.blockkde.columns.ties import row_keys
from svskde.numerics.types import Array

# Among more values than this, the typical row must share its own with at least so many rows.
_FEW_VALUES, _FEWEST_ROWS = 10, 8
# With more rows each, they are no people but places, if they have a label or a code, or prices.
_ROWS_OF_A_PLACE, _ROWS_OF_A_PRICE = 20, 40


def _codes(*columns: Array) -> Array:
    return np.unique(row_keys(np.column_stack(columns).astype(float)), return_inverse=True)[1]


def is_shared(column: Array, groups: Array | None, counts: Array | None = None) -> bool:
    """Whether many rows, of more than one group, share the typical row's value."""
    is_known = ~np.isnan(column)
    codes = _codes(column[is_known])
    if codes.max(initial=0) < _FEW_VALUES:
        return True
    if groups is not None:
        owners = np.bincount(np.unique([codes, groups[is_known]], axis=1)[0])
        if np.median(owners[codes]) < 2:
            return False
    tallies = np.bincount(codes, None if counts is None else counts[is_known])
    return bool(np.median(tallies[codes]) >= _FEWEST_ROWS)


def once_a_subject(column: Array, groups: Array | None) -> Array:
    """A subject's own value counts once, however often it is listed. The rest become gaps."""
    if groups is None or groups.max() < _FEW_VALUES:
        return column
    firsts = np.unique(_codes(column, groups), return_index=True)[1]
    is_kept = np.isin(np.arange(len(column)), firsts) | (len(firsts) > 1.5 * (groups.max() + 1))
    return np.where(is_kept, column, np.nan)


def find_subjects(rows: Array, is_label: Array) -> Array | None:
    """Each row's subject, if many-valued numbers recur together, as in repeated visits.

    It takes three such columns, or two that are both finely measured.
    """
    distinct = rows[np.unique(row_keys(rows), return_index=True)[1]]
    numbers = [j for j in np.flatnonzero(~is_label) if _recurs(distinct[:, j])]
    distinct = distinct[:, numbers]
    sizes, is_fine = (np.array(list(map(own, distinct.T))) for own in (_size, _is_sparse))
    for key in np.argsort(-sizes, kind="stable"):
        is_settled = _settled_by(distinct, key)
        are_fine = is_fine[key] and (is_settled & is_fine & (sizes > sizes[key] / 3)).any()
        if are_fine or is_settled.sum() > 1:
            subjects = _codes(rows[:, numbers[key]], *rows[:, numbers].T[is_settled])
            is_named = any(_codes(c).max() == _codes(c, subjects).max() for c in rows.T[is_label])
            most = _ROWS_OF_A_PLACE if is_named or not are_fine else _ROWS_OF_A_PRICE
            return subjects if np.median(np.bincount(subjects)[subjects]) <= most else None
    return None


def _settled_by(rows: Array, key: int) -> Array:
    """Which columns agree wherever the key does, though they do not just rise or fall with it."""
    ordered, lag = rows[np.argsort(rows[:, key])], len(rows) // 10
    steps, moves = np.diff(ordered, axis=0), ordered[lag:] - ordered[:-lag]
    is_tie = steps[:, key] == 0
    # One tie for each value, or a common zero would decide.
    agree = np.mean(steps[is_tie & ~np.append(False, is_tie[:-1])] == 0, axis=0)
    turn = np.minimum((moves > 0).mean(axis=0), (moves < 0).mean(axis=0))
    return np.asarray((agree > 0.7) & (turn > 0.2))


def _size(column: Array) -> int:
    return len(np.unique(column))


def _recurs(column: Array) -> bool:
    repeats = np.unique(column[~np.isnan(column)], return_counts=True)[1]
    return bool(np.sum(repeats > 1) > max(_FEW_VALUES, len(repeats) / 10))


def _is_sparse(column: Array) -> bool:
    """Whether its values leave most of their grid empty."""
    values = np.unique(column[~np.isnan(column)])
    return bool(np.ptp(values) > 2 * len(values) * np.diff(values).min())
