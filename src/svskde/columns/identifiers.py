"""Values that belong to only a few rows, or to one subject's, and so may identify someone."""

import numpy as np

from svskde.columns.ties import row_keys
from svskde.numerics.types import Array

# Among more values than this, the typical row must share its own with at least so many rows.
_FEW_VALUES, _FEWEST_ROWS = 10, 8
# With a label, and with this many rows each, subjects are taken for places or products.
_ROWS_OF_A_PLACE = 20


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
    """Each row's subject, if two finely measured columns recur together, as in repeated visits."""
    distinct = rows[np.unique(row_keys(rows), return_index=True)[1]]
    fine = [j for j in np.flatnonzero(~is_label) if _is_sparse(distinct[:, j])]
    for j in fine:
        ordered = distinct[np.argsort(distinct[:, j])[:, None], fine]
        is_tie = np.diff(ordered[:, fine.index(j)]) == 0
        # One tie for each value, or a common zero would decide.
        steps = np.diff(ordered, axis=0)
        recur = np.mean(steps[is_tie & ~np.append(False, is_tie[:-1])] == 0, axis=0)
        # A column that only rises or falls with this one is derived from it.
        turns = np.minimum(*((sign * steps[~is_tie] > 0).mean(axis=0) for sign in (1, -1)))
        if len(own := np.array(fine)[(recur > 0.6) & (turns > 0.2)]):
            subjects = _codes(rows[:, j], *rows[:, own].T)
            is_named = any(_codes(c).max() == _codes(c, subjects).max() for c in rows.T[is_label])
            is_place = is_named and len(rows) > _ROWS_OF_A_PLACE * subjects.max()
            return None if is_place else subjects
    return None


def _is_sparse(column: Array) -> bool:
    """Whether many of its values recur, though they leave most of their grid empty."""
    values, repeats = np.unique(column[~np.isnan(column)], return_counts=True)
    if np.sum(repeats > 1) <= max(_FEW_VALUES, len(values) / 10):
        return False
    return bool(np.ptp(values) > 2 * len(values) * np.diff(values).min())
