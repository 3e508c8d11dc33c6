"""Simulated tables for each guess: some where it must not fire, and some where it must."""

import numpy as np
from scipy import signal

from svskde import BlockKDE
from svskde.blockkde.columns.association import code_columns
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.kinds import Declaration, may_be_codes, sketch
from svskde.blockkde.columns.rule_search import find_rules
from svskde.blockkde.fitting.folds import memory_of
from svskde.estimators.describing import strongest_pairs
from svskde.estimators.fitted import fitted_table


def variables_of(rows):
    return [sketch(own[~np.isnan(own)], Declaration()) for own in rows.T]


def has_rule(rows):
    return bool(find_rules(rows, variables_of(rows), list(range(rows.shape[1])), False))


def has_codes(rows):
    pairs = enumerate(zip(variables_of(rows), rows.T, strict=True))
    candidates = [j for j, pair in pairs if may_be_codes(*pair)]
    mass = np.full(len(rows), 1 / len(rows))
    return bool(code_columns(rows, mass, [False] * rows.shape[1], candidates))


def has_partners(rows):
    return any(
        strongest_pairs(rows, [Coding(labels=("a",))] * 4 + [Coding()] * (rows.shape[1] - 4))
    )


def has_ceiling(rows):
    return bool(fitted_table(BlockKDE(random_state=0).fit(rows)).variables[0].are_limits_firm[1])


def is_series(rows):
    return memory_of(rows, list(range(rows.shape[1]))) > 1


def overlapping_groups(rng, count):
    group, noise = (
        rng.random(count) < rng.uniform(0.2, 0.8),
        rng.standard_t(rng.choice([5, 50]), count),
    )
    x = 10 + rng.uniform(3, 6) * group + noise * (1 + rng.random() / 2 * group)
    x = np.exp(x / 5) if rng.random() < 0.3 else x
    return np.column_stack([x.round(rng.choice([1, 9])), group])


def distant_groups(rng, count):
    group = rng.integers(0, rng.integers(3, 7), count)
    return np.column_stack([rng.uniform(4.5, 7) * group + rng.normal(size=count), group])


def related_items(rng, count):
    z = 0.7 * (rng.normal(size=(count, 1)) + rng.normal(size=(count, 12)))
    return np.column_stack([z[:, :6] > rng.uniform(0, 2.5, 6), (3 + z[:, 6:]).round().clip(1, 5)])


def curved_counts(rng, count):
    x = rng.integers(0, rng.integers(9, 40), count)
    y = [x, (x - x.mean()) ** 2, np.log1p(x), np.sin(6.3 * x / x.max()), x > 5][rng.integers(5)]
    return np.column_stack([x, y / (y.std() + 1e-9) + rng.uniform(0.2, 1) * rng.normal(size=count)])


def rare_labels(rng, count):
    labels, spiky = rng.zipf(2.2, (count, 4)).clip(max=20), rng.random((count, 2)) < 0.02
    rows = np.column_stack(
        [labels, spiky * rng.exponential(size=(count, 2)), rng.normal(size=count)]
    )
    rows[0, :2] = 99
    return rows


def sorted_in_groups(rng, count):
    groups, size = min(rng.choice([1, 2, 4, 10]), count // 15), rng.integers(2, 7)
    group, key = rng.integers(groups, size=count), rng.normal(size=count)
    rows = (
        key[:, None] * rng.normal(1, 0.2, size)
        + rng.normal(0, rng.choice([0, 1]), (groups, size))[group]
    )
    return (rows + rng.choice([0.03, 0.1, 0.3, 1]) * rng.normal(size=rows.shape))[
        np.lexsort([key, group])
    ]


def open_ended(rng, count):
    centre = rng.uniform(20, 85)
    values = [
        rng.normal(centre, centre / 9, count),
        rng.gamma(9, centre / 15, count),
        rng.poisson(centre / 4, count),
    ]
    return (values[rng.integers(3)] / rng.choice([1, 1, 100])).round(rng.choice([2, 9]))[:, None]


def percentages(rng, count):
    values = [100 * rng.beta(rng.uniform(1, 5), 1, count), rng.normal(88, 10, count).clip(max=100)]
    return values[rng.integers(2)].round(1)[:, None]


def bands(rng, count):
    x = rng.normal(50, 12, count).round(rng.choice([0, 9]))
    return np.column_stack([x, np.digitize(x, [40, 50, 62])])


def regions(rng, count):
    town = rng.integers(0, 6, count)
    return np.column_stack([town, town % 3])


def gappy_total(rng, count):
    parts = rng.poisson(2, (count, 4))
    rows = np.column_stack([parts, parts.sum(axis=1), rng.normal(size=(count, 20))])
    return np.where(rng.random(rows.shape) < 0.2, np.nan, rng.permutation(rows, axis=1))


def sites(rng, count):
    site = rng.integers(0, 15, count)
    return np.column_stack([site, rng.normal(size=15)[site] + rng.normal(size=count) / 2])


def linked_labels(rng, count):
    rows = rare_labels(rng, count)
    rows[:, 2] = np.where(rng.random(count) < 0.6, rows[:, 3], rows[:, 2])
    return rows


def chains(rng, count):
    noise = rng.normal(size=(count + 200, rng.integers(2, 7)))
    return signal.lfilter([1], [1, -rng.uniform(0.75, 0.95)], noise, axis=0)[200:]


# Each guess, with a table that must not trigger it, and one that must.
CASES = {
    "steps": (has_rule, overlapping_groups, bands),
    "many steps": (has_rule, distant_groups, bands),
    "look-ups": (has_rule, related_items, regions),
    "sums": (has_rule, rare_labels, gappy_total),
    "ceilings": (has_ceiling, open_ended, percentages),
    "codes": (has_codes, curved_counts, sites),
    "partners": (has_partners, rare_labels, linked_labels),
    "series": (is_series, sorted_in_groups, chains),
}
