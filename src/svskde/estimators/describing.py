"""What a summary says of a table's columns and rules."""

import math
import re
import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from rich.cells import cell_len, set_cell_size

from svskde.blockkde.columns.association import Associations
from svskde.blockkde.columns.coding import Coding
from svskde.blockkde.columns.curves import Curve
from svskde.blockkde.columns.rules import Linear, Lookup, Order
from svskde.blockkde.columns.variable import Variable
from svskde.blockkde.fitting.folds import Folds
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.fitted_table import FittedTable
from svskde.estimators.short_names import cut
from svskde.numerics.errors import listed
from svskde.numerics.types import OPEN, Array

FEW_ROWS = 50
# The chance that any two independent columns of a table are called partners.
_FALSE_PARTNER = 0.005
_WIDTH = 100
_POWERS = {
    -1: "by a reciprocal",
    0: "by a logarithm",
    0.5: "by a root",
    2: "by a square",
    3: "by a cube",
}
_PARTNERS, _NAMED_LEVELS, _LONGEST_LABEL = 2, 3, 20


def worth_notes(folds: Folds, count: int, is_grouped: bool) -> list[str]:
    """Why the rows count for fewer than they are, if that is so."""
    rows, notes = f"{count:,} rows", []
    worth = f"worth about {folds.worth:,.0f} independent ones"
    if folds.is_serial:
        notes.append(
            f"Successive rows are alike (serial dependence), so the {rows} are {worth}, and were "
            "folded by runs. If their order means nothing, shuffle them."
        )
    elif is_grouped and folds.units is not None:
        notes.append(f"The {rows} are in {len(np.unique(folds.units)):,} groups, and are {worth}.")
    return notes


def aligned(table: pd.DataFrame) -> list[str]:
    """The table as lines of text, flush left. Where too wide, its last list is broken."""
    columns = [
        [str(name), *(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in column)]
        for name, column in table.items()
    ]
    padded = [
        [set_cell_size(cell, max(map(cell_len, own))) for cell in own] for own in columns[:-1]
    ]
    lines = []
    for *cells, last in zip(*padded, columns[-1], strict=True):
        start = "  ".join([*cells, ""])
        if cell_len(start + last) > _WIDTH:
            last = re.sub(r"(?<=\d\.\d\d), ", ",\n" + " " * cell_len(start), last)
        lines.append(start + last)
    return lines


def wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def strongest_pairs(rows: Array, codings: Sequence[Coding]) -> list[list[tuple[int, float]]]:
    """For each column, its few clearly dependent partners, with strengths from 0 to 1."""
    mass, size = np.full(len(rows), 1 / len(rows)), rows.shape[1]
    found = Associations(rows, mass, [bool(coding.labels) for coding in codings])
    pairs = []
    for j, p_values in enumerate(found.p_values):
        clear = np.flatnonzero(p_values < _FALSE_PARTNER / max(math.comb(size, 2), 5))
        likeliest = clear[np.argsort(p_values[clear], kind="stable")][:50].tolist()
        strengths = [(k, found.strength(j, k)) for k in likeliest]
        pairs.append(sorted(strengths, key=lambda pair: -pair[1])[:_PARTNERS])
    return pairs


def most_dependent(fitted: FittedTable, columns: Sequence[int], count: int) -> list[int]:
    """Some of the columns: the closest pairs first. Derived and constant ones only fill up."""
    spare = [j for j in columns if j in fitted.derived]
    spare += [j for j in columns if fitted.variables[j].is_constant]
    own = [j for j in columns if j not in spare] or list(columns)
    pairs = strongest_pairs(fitted.rows[:, own], [fitted.schema.codings[j] for j in own])
    ranked = sorted((-strength, j, k) for j, found in enumerate(pairs) for k, strength in found)
    chosen = dict.fromkeys([*(own[place] for _, *pair in ranked for place in pair), *own])
    return sorted(list(chosen)[:count] + spare[: max(2 - len(chosen), 0)])


def partners(rows: Array, codings: Sequence[Coding], labels: Sequence[str]) -> list[str]:
    return [
        ", ".join(f"{labels[k]} {strength:.2f}" for k, strength in own) or "none"
        for own in strongest_pairs(rows, codings)
    ]


def shown(value: float, coding: Coding) -> str:
    return cut(" ".join(coding.text_of(value, 10).split()), _LONGEST_LABEL)


def level_names(variable: Variable, coding: Coding) -> list[str]:
    return [shown(level, coding) for level in variable.levels]


def values_of(variable: Variable, coding: Coding, column: Array) -> str:
    """A few words on the values that the column takes."""
    levels, known = variable.levels, column[~np.isnan(column)]
    if variable.is_measured:
        span = " to ".join(shown(end, coding) for end in (known.min(), known.max()))
        words = [span if coding.clock else _limits(variable)]
        words += [f"{np.mean(known == level):.0%} at {shown(level, coding)}" for level in levels]
    elif len(levels) <= _NAMED_LEVELS and sum(len(shown(v, coding)) for v in levels) <= 24:
        words = ["always " * (len(levels) == 1) + " / ".join(shown(v, coding) for v in levels)]
    elif coding.labels:
        words = [f"{len(levels):,} labels"]
    else:
        words = [
            f"{len(levels):,} values, {coding.text_of(levels[0])} to {coding.text_of(levels[-1])}"
        ]
    if gaps := len(column) - len(known):
        words.append(f"{gaps:,} missing")
    return ", ".join(words)


def _limits(variable: Variable) -> str:
    """Of the soft limits, only a zero is worth a mention."""
    limits = np.array(variable.recorded_limits)
    low, high = np.where(variable.are_limits_firm | (limits == 0), limits, OPEN)
    if math.isinf(high):
        return "unbounded" if math.isinf(low) else f"from {low:.10g}"
    return f"up to {high:.10g}" if math.isinf(low) else f"{low:.10g} to {high:.10g}"


def redundancies(
    density: TableDensity, codings: Sequence[Coding], labels: Sequence[object]
) -> list[str]:
    """A sentence for each column that is constant, derived, a copy, or a sum of others."""
    lines = [
        f"{label!r} is constant: always {shown(variable.levels[0], coding)}."
        for variable, coding, label in zip(density.variables, codings, labels, strict=True)
        if variable.is_constant
    ]
    for rule in density.rules:
        if isinstance(rule, Linear):
            lines.append(_equation(rule, labels, density.variables[rule.target].step))
        elif isinstance(rule, Curve):
            lines.append(_function(rule, labels))
        elif isinstance(rule, Lookup) and _is_copy(rule, density):
            lines.append(
                f"{labels[rule.target]!r} is a copy of {labels[rule.sources[0]]!r}, recoded."
            )
    return lines


def lookups(density: TableDensity, labels: Sequence[object]) -> list[str]:
    return [
        f"{labels[rule.target]!r} is settled by {labels[rule.sources[0]]!r}."
        for rule in density.rules
        if isinstance(rule, Lookup) and not _is_copy(rule, density)
    ]


def orders(density: TableDensity, labels: Sequence[object]) -> list[str]:
    return [
        f"{labels[rule.target]!r} is never below {labels[rule.sources[0]]!r}."
        for rule in density.rules
        if isinstance(rule, Order)
    ]


def presences(
    density: TableDensity, codings: Sequence[Coding], labels: Sequence[object]
) -> list[str]:
    return [
        f"{labels[own.column]!r} is recorded only where {labels[own.group]!r} is "
        f"{listed(shown(level, codings[own.group]) for level in own.levels)}. Draws and "
        "imputations leave it empty elsewhere."
        for own in density.presences
    ]


def _is_copy(rule: Lookup, density: TableDensity) -> bool:
    """A measured source can take new values, of which the table says nothing."""
    is_whole = not (rule.is_stepped or density.variables[rule.sources[0]].is_measured)
    return is_whole and len(np.unique(rule.values)) == len(rule.keys)


def _function(curve: Curve, labels: Sequence[object]) -> str:
    target, source = repr(labels[curve.target]), repr(labels[curve.sources[0]])
    if curve.is_line and (curve.keys == curve.values).all():
        return f"{target} is a copy of {source}."
    form = _POWERS.get(curve.power, "in another unit" if curve.is_line else "by a smooth curve")
    return f"{target} is derived from {source}, {form}."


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
