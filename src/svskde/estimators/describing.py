"""What a summary says of a table's columns and rules."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from svskde.columns.association import Associations
from svskde.columns.coding import Coding
from svskde.columns.rules import Linear, Lookup
from svskde.columns.variable import Variable
from svskde.fitting.folds import Folds
from svskde.model.density import TableDensity
from svskde.model.fitted_table import FittedTable
from svskde.numerics.types import Array
from svskde.numerics.weights import effective_size

FEW_ROWS = 50
_PARTNERS, _NAMED_LEVELS, _LONGEST_LABEL = 2, 3, 20


def worth_notes(folds: Folds, mass: Array, is_grouped: bool) -> list[str]:
    """Why the rows count for fewer than they are, if that is so."""
    rows, notes = f"{len(mass):,} rows", []
    worth = f"worth about {folds.worth:,.0f} independent ones"
    if folds.is_serial:
        notes.append(
            f"Successive rows are alike (serial dependence), so the {rows} are {worth}, and were "
            "folded by runs. If their order means nothing, shuffle them."
        )
    elif is_grouped and folds.units is not None:
        notes.append(f"The {rows} are in {len(np.unique(folds.units)):,} groups, and are {worth}.")
    if (by_weight := effective_size(mass)) < min(FEW_ROWS, len(mass) / 2):
        notes.append(
            f"The weights are so uneven that the {rows} are worth only {by_weight:.0f} effective "
            "rows. The density is a rough one."
        )
    return notes


def aligned(table: pd.DataFrame) -> list[str]:
    """The table as lines of text, flush left."""
    columns = [
        [str(name), *(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in column)]
        for name, column in table.items()
    ]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def strongest_pairs(rows: Array, codings: Sequence[Coding]) -> list[list[tuple[int, float]]]:
    """For each column, its few clearly dependent partners, with strengths from 0 to 1."""
    mass, size = np.full(len(rows), 1 / len(rows)), rows.shape[1]
    found = Associations(rows, mass, [bool(coding.labels) for coding in codings])
    pairs = []
    for j, p_values in enumerate(found.p_values):
        clear = np.flatnonzero(p_values < 0.05 / max(math.comb(size, 2), 5))
        likeliest = clear[np.argsort(p_values[clear], kind="stable")][:50].tolist()
        strengths = [(k, found.strength(j, k)) for k in likeliest]
        pairs.append(sorted(strengths, key=lambda pair: -pair[1])[:_PARTNERS])
    return pairs


def most_dependent(fitted: FittedTable, columns: Sequence[int], count: int) -> list[int]:
    """Some of the columns: the closest pairs first, and constant ones last."""
    columns = sorted(columns, key=lambda j: fitted.variables[j].is_constant)
    pairs = strongest_pairs(fitted.rows[:, columns], [fitted.schema.codings[j] for j in columns])
    ranked = sorted((-strength, j, k) for j, own in enumerate(pairs) for k, strength in own)
    places = dict.fromkeys(
        [*(place for _, *pair in ranked for place in pair), *range(len(columns))]
    )
    return sorted(columns[place] for place in list(places)[:count])


def partners(rows: Array, codings: Sequence[Coding], labels: Sequence[str]) -> list[str]:
    return [
        ", ".join(f"{labels[k]} {strength:.2f}" for k, strength in own) or "none"
        for own in strongest_pairs(rows, codings)
    ]


def shown(value: float, coding: Coding) -> str:
    text = str(coding.labels[int(value)]) if coding.labels else f"{value:.10g}"
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def level_names(variable: Variable, coding: Coding) -> list[str]:
    return [shown(level, coding) for level in variable.levels]


def values_of(variable: Variable, coding: Coding, column: Array) -> str:
    """A few words on the values that the column takes."""
    levels, known = variable.levels, column[~np.isnan(column)]
    if variable.is_measured:
        words = [_limits(variable, known)]
        words += [f"{np.mean(known == level):.0%} at {shown(level, coding)}" for level in levels]
    elif len(levels) <= _NAMED_LEVELS and sum(len(shown(v, coding)) for v in levels) <= 24:
        words = ["always " * (len(levels) == 1) + " / ".join(shown(v, coding) for v in levels)]
    elif coding.labels:
        words = [f"{len(levels):,} labels"]
    else:
        words = [f"{len(levels):,} values, {levels[0]:g} to {levels[-1]:g}"]
    if gaps := len(column) - len(known):
        words.append(f"{gaps:,} missing")
    return ", ".join(words)


def _limits(variable: Variable, values: Array) -> str:
    low, high = variable.recorded_limits
    # A top of 1 or 100 was inferred to be safe, and is no news unless the data come near it.
    if high != variable.bounds[1] and values.max() < 0.8 * high:
        high = math.inf
    if math.isinf(high):
        return "unbounded" if math.isinf(low) else f"from {low:.10g}"
    return f"up to {high:.10g}" if math.isinf(low) else f"{low:.10g} to {high:.10g}"


def redundancies(
    density: TableDensity, codings: Sequence[Coding], labels: Sequence[object]
) -> list[str]:
    """A sentence for each column that is constant, a copy, or a sum of others."""
    lines = [
        f"{label!r} is constant: always {shown(variable.levels[0], coding)}."
        for variable, coding, label in zip(density.variables, codings, labels, strict=True)
        if variable.is_constant
    ]
    for rule in density.rules:
        if isinstance(rule, Linear):
            lines.append(_equation(rule, labels, density.variables[rule.target].step))
        elif _is_copy(rule):
            lines.append(
                f"{labels[rule.target]!r} is a copy of {labels[rule.sources[0]]!r}, recoded."
            )
    return lines


def lookups(density: TableDensity, labels: Sequence[object]) -> list[str]:
    return [
        f"{labels[rule.target]!r} is settled by {labels[rule.sources[0]]!r}."
        for rule in density.rules
        if isinstance(rule, Lookup) and not _is_copy(rule)
    ]


def _is_copy(rule: Lookup) -> bool:
    return not rule.is_stepped and len(np.unique(rule.values)) == len(rule.keys)


def _equation(rule: Linear, labels: Sequence[object], step: float) -> str:
    target, sources = repr(labels[rule.target]), [repr(labels[j]) for j in rule.sources]
    if rule.slopes.tolist() == [1] and not rule.intercept:
        return f"{target} is a copy of {sources[0]}."
    terms = [f"{slope:.4g} × {name}" for slope, name in zip(rule.slopes, sources, strict=True)]
    terms += [f"{rule.intercept:.4g}"] * bool(rule.intercept)
    text = f" {' + '.join(terms)}".replace("+ -", "- ").replace(" 1 × ", " ")
    return (
        f"{target} is a sum of others{', but for rounding' * (0 < step < 2 * rule.slack)}:{text}."
    )
