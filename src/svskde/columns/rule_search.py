"""Finding the rules that a table obeys."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from svskde.columns.rules import Linear, Lookup, Rule
from svskde.columns.ties import row_keys
from svskde.columns.variable import CONTINUOUS, Variable
from svskde.numerics.types import Array

_SCREENED_ROWS = 3000
# The most that a sum may miss by, as a share of its S.D.: by arithmetic, and by rounding.
_EXACT, _ROUNDED = 1e-5, 1e-2
# A look-up must gain this much log likelihood over guessing from the target's frequencies.
_CLEAR_GAIN = 30.0
_MOST_STEPS = 12


def find_rules(
    rows: Array, variables: Sequence[Variable], numbers: list[int], exact_only: bool
) -> tuple[Rule, ...]:
    """At most one rule for a column, each after those for its sources.

    Sums are sought among the columns `numbers`. `exact_only` omits look-ups and rounded sums.
    """
    rules: dict[int, Rule] = {}
    for rule in _sums(rows, variables, numbers, exact_only):
        _add(rules, rule)
    if not exact_only:
        for _, lookup in sorted(_lookups(rows, variables, numbers), key=lambda found: found[0]):
            _add(rules, lookup)
    return tuple(rules[j] for j in _in_order(rules) if j in rules)


def _in_order(rules: dict[int, Rule]) -> list[int]:
    return list(TopologicalSorter({j: rule.sources for j, rule in rules.items()}).static_order())


def _add(rules: dict[int, Rule], rule: Rule) -> None:
    try:
        _in_order(rules | {rule.target: rule})
    except CycleError:
        return
    rules.setdefault(rule.target, rule)


def _spread_rows(rows: Array) -> Array:
    return rows[:: -(-len(rows) // _SCREENED_ROWS)]


def _sums(
    rows: Array, variables: Sequence[Variable], numbers: list[int], exact_only: bool
) -> Iterator[Linear]:
    gaps = np.isnan(rows)
    # The sparsest columns give way until enough rows are complete.
    columns = sorted(numbers, key=lambda j: gaps[:, j].sum())
    while (is_complete := ~gaps[:, columns].any(axis=1)).mean() < 0.2:
        columns.pop()
    sample = rows[is_complete]
    columns = [j for j in sorted(columns) if np.ptp(sample[:, j]) > 0]
    if len(sample) <= 2 * len(columns) or len(columns) < 2:
        return
    scaled = (sample[:, columns] - sample[0, columns]) / np.ptp(sample[:, columns], axis=0)
    correlation = np.corrcoef(scaled.T) + 1e-14 * np.eye(len(columns))
    basis, inverse = [0], np.ones((1, 1))
    for new in range(1, len(columns)):
        slopes = inverse @ correlation[basis, new]
        residual = max(correlation[new, new] - slopes @ correlation[basis, new], 1e-14)
        rule = None
        if residual < (_EXACT if exact_only else _ROUNDED) ** 2:
            matters = slopes**2 / np.diag(inverse) > max(30 * residual / len(sample), 1e-11)
            members = [columns[k] for k in (*np.array(basis)[matters], new)]
            rule = _best_sum(rows, variables, members, exact_only) if len(members) > 1 else None
        if rule:
            yield rule
            basis = [k for k in (*basis, new) if columns[k] != rule.target]
            inverse = np.linalg.inv(correlation[np.ix_(basis, basis)])
        else:
            basis, border = [*basis, new], np.append(slopes, -1)
            inverse = np.pad(inverse, (0, 1)) + np.outer(border, border) / residual


def _best_sum(
    rows: Array, variables: Sequence[Variable], members: list[int], exact_only: bool
) -> Linear | None:
    """The relation among `members`, solved for the column that it keeps valid most surely."""
    rows = rows[~np.isnan(rows[:, members]).any(axis=1)]
    ranked = []
    for target in members:
        sources = tuple(j for j in members if j != target)
        rule, deviation = _regression(rows, target, sources)
        own = variables[target]
        is_exact = rule.slack <= _EXACT * deviation
        # A count that is multiplied up is taken for exact, and not for rounded.
        steps = [
            variables[j].step * slope * (variables[j].kind == CONTINUOUS or slope < 1.01)
            for j, slope in zip(sources, np.abs(rule.slopes), strict=True)
        ]
        is_rounded = not exact_only and rule.slack < 0.6 * (own.step + sum(steps))
        if not (is_exact or (is_rounded and rule.slack < 3 * _ROUNDED * deviation)):
            continue
        are_whole = (rule.slopes % 1 == 0).all() and all(
            variables[j].kind != CONTINUOUS for j in sources
        )
        keeps_grid = (
            own.kind == CONTINUOUS or are_whole if is_exact else rule.slack < 0.6 * own.step
        )
        weight = np.round(deviation / np.abs(rule.slopes * rows[:, sources].std(axis=0)).max(), 3)
        slack = max(1.5 * rule.slack, 1e-9 * deviation, 0 if is_exact else 0.6 * own.step)
        rank = bool(keeps_grid), bool((rule.slopes > 0).all()), max(weight, 1.0), target
        ranked.append((rank, Linear(target, sources, rule.slopes, rule.intercept, float(slack))))
    return max(ranked, key=lambda found: found[0])[1] if ranked else None


def _regression(rows: Array, target: int, sources: tuple[int, ...]) -> tuple[Linear, float]:
    """Least squares, with the largest miss as the slack. Also returns the target's S.D."""
    known, values = rows[:, sources], rows[:, target]
    centred, deviation = known - known.mean(axis=0), float(values.std())
    scales = np.abs(centred).max(axis=0)
    slopes = np.linalg.lstsq(centred / scales, values - values.mean())[0] / scales
    found = []
    # Short coefficients are likelier to be the true ones, so they win unless they miss by more.
    for digits in (2, 4, 8, 17):
        short = np.array([float(f"{slope:.{digits}g}") for slope in slopes])
        residuals = values - known @ short
        middle = float(residuals.max() + residuals.min()) / 2
        for intercept in (0.0, float(f"{middle:.{digits}g}"), middle):
            miss = float(np.abs(residuals - intercept).max())
            found.append(Linear(target, sources, short, intercept, miss))
    least = max(min(rule.slack for rule in found) * 1.1, 1e-12 * deviation)
    return next(rule for rule in found if rule.slack <= least), deviation


def _lookups(
    rows: Array, variables: Sequence[Variable], numbers: list[int]
) -> Iterator[tuple[tuple[bool, float], Lookup]]:
    """Each with its rank: a discrete source first, and then the larger gain."""
    sample = _spread_rows(rows)
    varied = [j for j, variable in enumerate(variables) if not variable.is_constant]
    targets = np.array([j for j in varied if len(np.unique(rows[:, j])) <= len(rows) / 2], int)
    distinct_rows = len(np.unique(row_keys(rows)))
    for source in varied:
        ordered = sample[np.argsort(sample[:, source])]
        is_tie = np.diff(ordered[:, source]) == 0
        changes = np.abs(np.diff(ordered[:, targets], axis=0)) > 0
        is_possible = ~changes[is_tie].any(axis=0) & (targets != source)
        is_possible &= (changes.sum(axis=0) <= _MOST_STEPS) | (is_tie.mean() > 0.25)
        for target in targets[is_possible].tolist():
            lookup, gain = _lookup(rows, source, target, source in numbers)
            # Where rows are copied, any fine column would seem to settle all the others.
            is_coarse = len(lookup.keys) <= max(0.7 * distinct_rows, len(rows) / 5)
            is_coarse &= len(lookup.keys) <= len(rows) / 2
            if gain > _CLEAR_GAIN and (lookup.is_stepped or is_coarse):
                yield (variables[source].kind == CONTINUOUS, -round(gain, 6)), lookup


def _lookup(rows: Array, source: int, target: int, is_ordered: bool) -> tuple[Lookup, float]:
    pairs = rows[:, [source, target]]
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    distinct, repeats = np.unique(pairs, axis=0, return_counts=True)
    keys, values = distinct.T.copy()
    if len(keys) < 2 or (np.diff(keys) == 0).any():
        return Lookup(target, (source,), keys, values, False), 0.0
    group = np.unique(values, return_inverse=True)[1]
    surprises = -np.log(np.bincount(group, repeats) / len(pairs))[group]
    is_change = np.diff(values) != 0
    gain = float((repeats - 1) @ surprises)
    stepped_gain = float(repeats @ surprises - is_change.sum() * np.log(len(pairs)))
    if is_ordered and is_change.sum() <= _MOST_STEPS and stepped_gain > gain + _CLEAR_GAIN / 3:
        is_end = np.append(True, is_change) | np.append(is_change, True)
        return Lookup(target, (source,), keys[is_end], values[is_end], True), stepped_gain
    return Lookup(target, (source,), keys, values, False), gain
