"""Finding the rules that a table obeys."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np
import pandas as pd

from svskde.blockkde.columns.curve_search import find_curves
from svskde.blockkde.columns.identifiers import is_shared
from svskde.blockkde.columns.rules import EXACT, ROUNDED, Linear, Lookup, Rule, regression
from svskde.blockkde.columns.variable import CONTINUOUS, Variable
from svskde.numerics.types import Array, Columns

_SCREENED_ROWS = 3000
# A rule must gain this much log likelihood over guessing from the target's frequencies.
_CLEAR_GAIN = 20.0
_MOST_STEPS, _BAND_ROWS, _VALUES_PER_DOUBT = 12, 8, 8
# Over a smooth change, each step must gain its cost, and all steps together this much more.
_STEP_COST, _SHARP_GAIN = 1.3, 3.5
# The smooth change is this much steeper than for normal groups, and 70% sure right at the step.
_STEEPER, _EDGE_GAIN = 2.0, -np.log(0.7)
# Where gaps are many, sums are also sought along this many of the table's flattest directions.
_FLAT_DIRECTIONS, _FLAT_VARIANCE = 5, 0.15


def find_rules(
    rows: Array,
    variables: Sequence[Variable],
    numbers: list[int],
    exact_only: bool,
    groups: Array | None = None,
) -> tuple[Rule, ...]:
    """At most one rule for a column, each after those for its sources.

    Sums are sought among the columns `numbers`, and those with two labels, which count as 0 and 1.
    `exact_only` keeps to exact formulas.
    """
    curves = find_curves(rows, variables, numbers, exact_only)
    rules: dict[int, Rule] = {curve.target: curve for curve in curves}
    derived = set(rules)
    # A change of unit adds nothing to a sum that its source does not.
    numbers = [j for j in numbers if not any(own.target == j and own.is_line for own in curves)]
    labels = set(range(len(variables))) - {*numbers, *derived}
    flags = {j for j, own in enumerate(variables) if len(own.levels) == 2 and j in labels}
    for columns in _complete_sets(_spread_rows(rows), sorted({*numbers, *flags})):
        for rule in _sums(rows, variables, columns, derived, exact_only):
            # A label that copies one column is better told as a look-up.
            if len(rule.sources) > 1 or not flags & {rule.target, *rule.sources}:
                _add(rules, rule)
    if not exact_only:
        for _, lookup in sorted(
            _lookups(rows, variables, numbers, derived, groups), key=lambda own: own[0]
        ):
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


def _complete_sets(rows: Array, columns: list[int]) -> list[Columns]:
    """Sets of columns that may hold a sum, each with enough complete rows to show it."""
    is_known = ~np.isnan(rows[:, columns])

    def leading(order: Array, fewest: float = 0) -> Columns:
        complete = np.logical_and.accumulate(is_known[:, order], axis=1).sum(axis=0)
        is_enough = complete > np.maximum(2 * np.arange(1, len(order) + 1), fewest)
        return tuple(sorted(columns[k] for k in order[is_enough]))

    fullest = np.argsort(-is_known.sum(axis=0), kind="stable")
    found = [leading(fullest, 0.2 * len(rows)), leading(fullest)]
    if len(found[0]) < len(columns) and not is_known.all():
        correlations = pd.DataFrame(rows[:, columns]).corr().fillna(0).to_numpy()
        variances, directions = np.linalg.eigh(correlations)
        for loadings in np.abs(directions.T[variances < _FLAT_VARIANCE][:_FLAT_DIRECTIONS]):
            found.append(leading(np.argsort(-loadings, kind="stable")))
    return list(dict.fromkeys(found))


def _sums(
    rows: Array, variables: Sequence[Variable], among: Columns, derived: set[int], exact_only: bool
) -> Iterator[Linear]:
    sample = rows[~np.isnan(rows[:, among]).any(axis=1)]
    columns = [j for j in among if np.ptp(sample[:, j]) > 0]
    if len(columns) < 2:
        return
    scaled = (sample[:, columns] - sample[0, columns]) / np.ptp(sample[:, columns], axis=0)
    correlation = np.corrcoef(scaled.T) + 1e-14 * np.eye(len(columns))
    basis, inverse = [0], np.ones((1, 1))
    for new in range(1, len(columns)):
        slopes = inverse @ correlation[basis, new]
        residual = max(correlation[new, new] - slopes @ correlation[basis, new], 1e-14)
        rule = None
        if residual < (EXACT if exact_only else ROUNDED) ** 2:
            matters = slopes**2 / np.diag(inverse) > max(30 * residual / len(sample), 1e-11)
            members = [columns[k] for k in (*np.array(basis)[matters], new)]
            rule = _best_sum(rows, variables, members, derived, exact_only)
        if rule:
            yield rule
            basis = [k for k in (*basis, new) if columns[k] != rule.target]
            inverse = np.linalg.inv(correlation[np.ix_(basis, basis)])
        else:
            basis, border = [*basis, new], np.append(slopes, -1)
            inverse = np.pad(inverse, (0, 1)) + np.outer(border, border) / residual


def _best_sum(
    rows: Array,
    variables: Sequence[Variable],
    members: list[int],
    derived: set[int],
    exact_only: bool,
) -> Linear | None:
    """The relation among `members`, solved for the column that it keeps valid most surely."""
    rows = rows[~np.isnan(rows[:, members]).any(axis=1)]
    is_telling = any(_is_telling(rows[:, j], variables[j], len(members)) for j in members)
    if len(members) < 2 or not is_telling:
        return None
    ranked = []
    for target in (j for j in members if j not in derived):
        sources = tuple(j for j in members if j != target)
        rule, deviation = regression(rows, target, sources)
        own = variables[target]
        is_exact = rule.slack <= EXACT * deviation
        # A count that is multiplied up is taken for exact, and not for rounded.
        steps = [
            variables[j].step * slope * (variables[j].kind == CONTINUOUS or slope < 1.01)
            for j, slope in zip(sources, np.abs(rule.slopes), strict=True)
        ]
        is_rounded = not exact_only and rule.slack < 0.6 * (own.step + sum(steps))
        if not (is_exact or (is_rounded and rule.slack < 3 * ROUNDED * deviation)):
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


def _is_telling(values: Array, variable: Variable, fitted: int) -> bool:
    """Whether no sum could hit these values by chance, but for the rows that its slopes use up."""
    _, group, repeats = np.unique(values, return_inverse=True, return_counts=True)
    surprises = np.sort(np.log(len(values) / repeats[group]))[:-fitted]
    return bool(variable.kind == CONTINUOUS or surprises.sum() > _CLEAR_GAIN)


def _lookups(
    rows: Array,
    variables: Sequence[Variable],
    numbers: list[int],
    derived: set[int],
    groups: Array | None,
) -> Iterator[tuple[tuple[bool, float], Lookup]]:
    """Each with its rank: a discrete source first, and then the larger gain."""
    sample = _spread_rows(rows)
    varied = [j for j, own in enumerate(variables) if not (own.is_constant or j in derived)]
    targets = np.array([j for j in varied if len(np.unique(rows[:, j])) <= len(rows) / 2], int)
    for source in varied:
        ordered = sample[np.argsort(sample[:, source])]
        is_tie = np.diff(ordered[:, source]) == 0
        changes = np.abs(np.diff(ordered[:, targets], axis=0)) > 0
        # Rows with one value of the source may differ only where a band's edge was rounded away.
        firsts = np.flatnonzero(np.append(True, ~is_tie[:-1]))
        doubts = np.logical_or.reduceat(changes & is_tie[:, None], firsts).sum(axis=0)
        has_bands = np.logical_or.reduceat(changes, firsts).sum(axis=0) <= 2 * _MOST_STEPS
        has_bands &= (source in numbers) & (doubts <= len(firsts) / _VALUES_PER_DOUBT)
        is_possible = has_bands | ((doubts == 0) & (is_tie.mean() > 0.25))
        for target in targets[is_possible & (targets != source)].tolist():
            lookup, gain = _lookup(rows, source, target, source in numbers)
            # A number that only a few rows share is one person's, and would hand out the rest.
            is_key = source not in numbers or is_shared(rows[:, source], groups)
            if gain > _CLEAR_GAIN and (lookup.is_stepped or is_key):
                yield (variables[source].kind == CONTINUOUS, -round(gain, 6)), lookup


def _lookup(rows: Array, source: int, target: int, is_ordered: bool) -> tuple[Lookup, float]:
    pairs = rows[:, [source, target]]
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    distinct, repeats = np.unique(pairs, axis=0, return_counts=True)
    doubtful = distinct[1:, 0][np.diff(distinct[:, 0]) == 0]
    is_sure = ~np.isin(distinct[:, 0], doubtful)
    (keys, values), repeats = distinct[is_sure].T.copy(), repeats[is_sure]
    is_change, before = np.diff(values) != 0, np.searchsorted(keys, doubtful) - 1
    are_at_steps = np.isin(before, np.flatnonzero(is_change)).all() and np.diff(before).all()
    if len(keys) < 2 or not are_at_steps:
        return Lookup(target, (source,), keys, values, False), 0.0
    group = np.unique(values, return_inverse=True)[1]
    surprises = -np.log(np.bincount(group, repeats) / len(pairs))[group]
    gain = float((repeats - 1) @ surprises)
    stepped_gain = float(repeats @ surprises - is_change.sum() * np.log(len(pairs)))
    has_steps = is_ordered and is_change.sum() <= _MOST_STEPS
    if has_steps and is_change.any():
        excess = _sharpness(keys, repeats, is_change) - _STEP_COST
        # Where two groups overlap, they alternate in short runs.
        between = np.diff(np.cumsum(repeats)[:-1][is_change])
        if excess.min() < 0 or excess.sum() < _SHARP_GAIN or (between < _BAND_ROWS).any():
            return Lookup(target, (source,), keys, values, False), 0.0
    if has_steps and stepped_gain > gain + _CLEAR_GAIN / 2:
        is_end = np.append(True, is_change) | np.append(is_change, True)
        return Lookup(target, (source,), keys[is_end], values[is_end], True), stepped_gain
    return Lookup(target, (source,), keys, values, False), gain


def _sharpness(keys: Array, repeats: Array, is_change: Array) -> Array:
    """The log likelihood that each sharp step gains over groups that merely fail to overlap.

    Were the groups on two sides of a step normal, the odds between them would be logistic. Then it
    would be a surprise to find every row near the step on its own side.
    """
    places, found = (keys - keys[0]) / np.ptp(keys), []
    runs = np.split(np.arange(len(keys)), np.flatnonzero(is_change) + 1)
    for left, right in pairwise(runs):
        both = np.append(left, right)
        means = [np.average(places[own], weights=repeats[own]) for own in (left, right)]
        deviations = places[both] - np.repeat(means, [len(left), len(right)])
        variance = np.average(deviations**2, weights=repeats[both]) + 1e-12
        distances = np.abs(places[both] - (places[left[-1]] + places[right[0]]) / 2)
        gains = np.logaddexp(0, -_STEEPER * distances * (means[1] - means[0]) / variance)
        at_step = slice(len(left) - 1, len(left) + 1)
        gains[at_step] = np.maximum(gains[at_step], _EDGE_GAIN)
        found.append(repeats[both] @ gains)
    return np.array(found)
