"""From a table to its density: down through its columns, into blocks, and back up."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from svskde.blockkde.columns import copies, kinds, smoothing
from svskde.blockkde.columns.association import code_columns
from svskde.blockkde.columns.curves import Curve
from svskde.blockkde.columns.declarations import check_declaration
from svskde.blockkde.columns.identifiers import is_shared, once_a_subject
from svskde.blockkde.columns.kinds import Declaration
from svskde.blockkde.columns.order_search import find_orders
from svskde.blockkde.columns.presence import find_presences
from svskde.blockkde.columns.rule_search import find_rules
from svskde.blockkde.columns.rules import completed
from svskde.blockkde.columns.training import Training
from svskde.blockkde.columns.variable import CATEGORY, CONTINUOUS, INTEGER, Cells, Variable
from svskde.blockkde.fitting.blends import BlockFit, block_of
from svskde.blockkde.fitting.block_fit import BlockFitter, Recipe
from svskde.blockkde.fitting.block_search import SEARCH_PERCENT, choose_blocks
from svskde.blockkde.fitting.folds import Folds, fold
from svskde.blockkde.fitting.scales import FoldedTable
from svskde.blockkde.model import scoring
from svskde.blockkde.model.block import Block
from svskde.blockkde.model.density import TableDensity
from svskde.blockkde.model.packing import PackedBlock
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import effective_size

# With fewer rows, the chance of a stray value would set `probability` too far from the draws.
_FEWEST_ROWS_FOR_STRAYS = 100
_FEWEST_EFFECTIVE_ROWS = 50


def fit_table(
    training: Training, declarations: Sequence[Declaration], recipe: Recipe
) -> tuple[TableDensity, dict[str, Any], Folds]:
    """The density, the estimator's fitted attributes, and the folds that were used."""
    training = _as_observed(training)
    variables = [_sketched(training, j, declared) for j, declared in enumerate(declarations)]
    numbers = [
        j
        for j, (variable, declared) in enumerate(zip(variables, declarations, strict=True))
        if not (variable.is_constant or training.codings[j].labels or declared.kind == CATEGORY)
    ]
    is_plain = all(declared.kind == CONTINUOUS for declared in declarations)
    rules = find_rules(training.rows, variables, numbers, is_plain, training.groups)
    rules += () if is_plain else find_orders(training.rows, training.codings, numbers, rules)
    curves = [rule for rule in rules if isinstance(rule, Curve)]
    source_of = {curve.target: curve.sources[0] for curve in curves}
    numbers, recorded = [j for j in numbers if j not in source_of], training.rows
    training = replace(training, rows=completed(curves, recorded, variables))

    rows, mass, generator = training.rows, training.mass, training.generator
    folds = fold(rows, mass, numbers, training.groups, generator)
    for j in _codes(training, variables, numbers, list(source_of), folds):
        codes = np.unique(_known(rows[:, j]))
        kind = INTEGER if variables[j].kind == INTEGER else CATEGORY
        variables[j] = Variable(kind, codes, False, bounds=variables[j].bounds)
        numbers.remove(j)
    # The data can show only that what they lack is rarer than about one row.
    stray = 0.5 / max(folds.worth, _FEWEST_ROWS_FOR_STRAYS)
    variables = [replace(variable, stray=stray) for variable in variables]

    counts, smooth = mass * folds.worth, np.full(rows.shape, np.nan)
    measured = [j for j, variable in enumerate(variables) if variable.is_measured]
    for j in measured:
        observed = once_a_subject(rows[:, j], training.groups)
        variables[j] = smoothing.with_heaps(variables[j], declarations[j], observed, counts)
        smooth[:, j] = smoothing.smooth_values(variables[j], rows[:, j], generator)
    table = FoldedTable(training, variables, smooth, rules, folds)

    fitter = BlockFitter(table, recipe, int(generator.integers(2**62)), training.threads)
    ruled = [tuple(source_of.get(j, j) for j in (rule.target, *rule.sources)) for rule in rules]
    varied = tuple(j for j, own in enumerate(variables) if not (own.is_constant or j in source_of))
    chosen, tried = choose_blocks(table, fitter, training, varied, numbers, ruled, recipe)
    fits, done = [], 0
    for columns in [*chosen, *((j,) for j in source_of)]:
        fits.append(fitter.fit(columns, partial(_report, training, done, len(columns))))
        done += len(columns)
    blocks = tuple(block_of(fit, fitter.guards(fit.columns), table) for fit in fits)

    for j in measured:
        margin = partial(_margin_logs, blocks, j)
        variables[j] = smoothing.with_limits(
            variables[j], declarations[j], rows[:, j], smooth[:, j], counts, margin
        )
    _report(training, 0, len(variables), 1.0)
    results = _results(table, fitter, fits, tried)
    presences = find_presences(recorded, variables)
    return TableDensity(tuple(variables), blocks, rules, presences=presences), results, folds


def _report(training: Training, done: int, size: int, share: float) -> None:
    """`done` columns are fitted, and this share of a block of `size` more."""
    if training.progress:
        fitted = (done + size * share) / len(training.labels)
        training.progress(round(SEARCH_PERCENT + (100 - SEARCH_PERCENT) * fitted), 100)


def _known(column: Array) -> Array:
    return column[~np.isnan(column)]


def _sketched(training: Training, j: int, declared: Declaration) -> Variable:
    values, coding = (
        _known(once_a_subject(training.rows[:, j], training.groups)),
        training.codings[j],
    )
    check_declaration(declared, values, coding, training.labels[j])
    return kinds.sketch(values, Declaration(CATEGORY) if coding.labels else declared)


def _as_observed(training: Training) -> Training:
    """One row for each observation. A whole weight stands for that many copies of its row.

    Copies that chance would not give are then merged, or the likelihood would spike on them.
    """
    kept, mass = np.arange(len(training.rows)), training.mass
    if kinds.are_whole(training.weights):
        kept, mass = copies.counted_out(training.weights)
    elif np.ptp(mass) and (worth := effective_size(mass)) < _FEWEST_EFFECTIVE_ROWS:
        pairs = zip(training.codings, training.rows.T, strict=True)
        are_coarse = [own.labels or len(np.unique(c)) <= len(c) / 2 for own, c in pairs]
        if all(are_coarse) or worth < len(mass) / 2:
            raise ValueError(
                f"With these weights the {len(mass):,} rows are worth only {worth:.0f}, which is "
                "too few. If the weights are shares of a table, pass its whole counts instead."
            )
    merged, mass = copies.merge_copies(training.rows[kept], mass, training.generator)
    groups = None if training.groups is None else training.groups[kept[merged]]
    rows = training.rows[kept[merged]]
    return replace(training, rows=rows, weights=mass, mass=mass, groups=groups)


def _codes(
    training: Training,
    variables: list[Variable],
    numbers: list[int],
    derived: list[int],
    folds: Folds,
) -> list[int]:
    # Each value of a column tells all about what is derived from it, and is no code for that.
    rows = training.rows.copy()
    rows[:, derived] = np.nan
    candidates = [j for j in numbers if kinds.may_be_codes(variables[j], _known(rows[:, j]))]
    candidates = [j for j in candidates if is_shared(rows[:, j], training.groups)]
    is_label = [j not in numbers for j in range(len(variables))]
    return code_columns(rows, training.mass, is_label, candidates, folds.worth)


def _margin_logs(blocks: Sequence[Block], column: int, values: Array) -> Array:
    """The log density of a column's latent number, given that the column is measured."""
    (margin,) = (block.marginal([column]) for block in blocks if column in block.columns)
    points = np.append(values, np.nan)[:, None]
    measured = np.full(points.shape, sum(margin.sizes) - 1)
    logs = scoring.log_density(PackedBlock(margin), Cells(measured, points, points, points))
    return logs[:-1] - logs[-1]


def _results(
    table: FoldedTable, fitter: BlockFitter, fits: list[BlockFit], tried: list[Columns]
) -> dict[str, Any]:
    kept = {fit.columns: fit for fit in fits}

    def gain(block: Columns) -> float:
        apart = sum(fitter.trial((j,)).held_out for j in block)
        return float(table.test_mass @ ((kept.get(block) or fitter.trial(block)).held_out - apart))

    gains = {block: gain(block) for block in tried if len(block) > 1}
    history = {
        "columns": ["+".join(map(str, block)) for block in gains],
        "gain": np.array(list(gains.values())),
        "kept": np.array([block in kept for block in gains], dtype=bool),
    }
    gain_ = float(sum(gains.get(block, 0.0) for block in kept))
    return {"gain_": gain_, "history_": pd.DataFrame(history)}
