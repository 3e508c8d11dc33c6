"""From a table's columns to its density: kernels if all are smooth and complete, else clusters."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from svskde.columns import kinds, ties
from svskde.columns.association import Associations, code_columns
from svskde.columns.declarations import check_declaration
from svskde.columns.kinds import Declaration
from svskde.columns.rule_search import find_rules
from svskde.columns.rules import Rule
from svskde.columns.training import Training
from svskde.columns.variable import CATEGORY, CONTINUOUS, INTEGER, Cells, Variable
from svskde.fitting.block_fit import Recipe
from svskde.fitting.block_search import fit_kernels
from svskde.fitting.calibration import calibrated
from svskde.fitting.cluster_fit import ClusterFitter
from svskde.fitting.folds import Folds, fold
from svskde.fitting.merging import linked_groups
from svskde.model.density import TableDensity
from svskde.model.product import ProductDensity
from svskde.numerics.types import Array, Columns

Fitted = tuple[TableDensity, dict[str, Any]]
# The chance of a link between any two independent columns.
_FALSE_LINK = 0.05
_TIES = (
    "BlockKDE spreads tied values over one rounding step (jitter), and counts copies of a row "
    "as one heavier row. If a column is a count or a category, say so with `kinds`."
)


def fit_table(
    training: Training, declarations: Sequence[Declaration], recipe: Recipe
) -> tuple[Fitted, Folds]:
    rows = training.rows
    variables = [_sketched(training, j, declared) for j, declared in enumerate(declarations)]
    varied = [j for j, variable in enumerate(variables) if variable.is_varied]
    numbers = [
        j for j in varied if not training.codings[j].labels and declarations[j].kind != CATEGORY
    ]
    is_smooth = not np.isnan(rows[:, varied]).any() and all(
        kinds.is_smooth(variables[j], rows[:, j]) for j in varied
    )
    if is_smooth and varied and not find_rules(rows, variables, numbers, exact_only=True):
        return _by_kernels(training, variables, varied, recipe)
    folds = fold(rows, training.mass, numbers, training.groups, training.generator)
    is_plain = all(declared.kind == CONTINUOUS for declared in declarations)
    rules = find_rules(rows, variables, numbers, exact_only=is_plain)
    for j in _codes(training, variables, numbers, folds):
        variables[j] = Variable(
            INTEGER, np.unique(_known(rows[:, j])), False, bounds=variables[j].bounds
        )
        numbers.remove(j)
    columns = zip(variables, declarations, rows.T, strict=True)
    variables = [_finished(*column, training.mass * folds.worth) for column in columns]
    blocks = _blocks(training, varied, numbers, rules, folds)
    return _by_clusters(training, variables, blocks, rules, folds), folds


def _known(column: Array) -> Array:
    return column[~np.isnan(column)]


def _codes(
    training: Training, variables: list[Variable], numbers: list[int], folds: Folds
) -> list[int]:
    rows = training.rows
    candidates = [j for j in numbers if kinds.may_be_codes(variables[j], _known(rows[:, j]))]
    is_label = [j not in numbers for j in range(len(variables))]
    return code_columns(rows, training.mass, is_label, candidates, folds.worth)


def _sketched(training: Training, j: int, declared: Declaration) -> Variable:
    values, coding = _known(training.rows[:, j]), training.codings[j]
    check_declaration(declared, values, coding, training.labels[j])
    return kinds.sketch(values, Declaration(CATEGORY) if coding.labels else declared)


def _by_kernels(
    training: Training, variables: list[Variable], varied: list[int], recipe: Recipe
) -> tuple[Fitted, Folds]:
    rows, generator = np.ascontiguousarray(training.rows[:, varied]), training.generator
    if any(variables[j].kind == CONTINUOUS for j in varied):
        ties.warn_of_ties(rows, [training.labels[j] for j in varied], _TIES)
    # Equal values would give the likelihood something to spike on.
    kept, mass = ties.merge_copies(rows, training.mass, generator)
    distinct, groups = rows[kept], None if training.groups is None else training.groups[kept]
    folds = fold(distinct, mass, list(range(len(varied))), groups, generator)
    latents = ties.jittered(distinct, generator)
    kernels, results = fit_kernels(replace(training, rows=latents, mass=mass), folds, recipe)
    for k, j in enumerate(varied):
        own, variables[j] = (
            partial(_margin_logs, kernels, k),
            replace(variables[j], levels=np.empty(0)),
        )
        variables[j] = kinds.with_squeeze(variables[j], distinct[:, k], mass * folds.worth, own)
    history = results["history_"]
    tried = (text.split("+") for text in history["columns"])
    history["columns"] = [_joined(varied[int(k)] for k in block) for block in tried]
    return (TableDensity(tuple(variables), kernels), results), folds


def _margin_logs(kernels: ProductDensity, column: int, values: Array) -> Array:
    return kernels.marginal([column]).log_density(values[:, None])


def _joined(columns: Iterable[int]) -> str:
    return "+".join(map(str, columns))


def _by_clusters(
    training: Training,
    variables: list[Variable],
    blocks: list[Columns],
    rules: tuple[Rule, ...],
    folds: Folds,
) -> Fitted:
    rows, mass, generator = training.rows, training.mass, training.generator
    cells = Cells.beside([v.spread(c, generator) for v, c in zip(variables, rows.T, strict=True)])
    fitter = ClusterFitter(variables, cells, mass, folds, generator, training.threads)
    fits = []
    for block in blocks:
        fits.append(fitter.fit(block))
        if training.progress:
            training.progress(sum(len(fit.factor.columns) for fit in fits), sum(map(len, blocks)))
    joint = [fit for fit in fits if len(fit.factor.columns) > 1]
    history = {
        "columns": [_joined(fit.factor.columns) for fit in joint],
        "gain": np.array([fit.gain for fit in joint]),
        "kept": np.ones(len(joint), dtype=bool),
    }
    density = TableDensity(tuple(variables), None, tuple(fit.factor for fit in fits), rules)
    results = {"gain_": float(sum(fit.gain for fit in fits)), "history_": pd.DataFrame(history)}
    return calibrated(density, rows, mass, generator), results


def _finished(variable: Variable, declared: Declaration, column: Array, counts: Array) -> Variable:
    if not variable.is_measured:
        return variable
    is_known = ~np.isnan(column)
    values, counts = column[is_known], counts[is_known]
    is_asked = declared.kind == CONTINUOUS
    if not is_asked and declared.bounds is None:
        variable = kinds.with_observed_ends(variable, values)
    return kinds.with_margin(variable, values, counts, heaped=not is_asked)


def _blocks(
    training: Training, varied: list[int], numbers: list[int], rules: tuple[Rule, ...], folds: Folds
) -> list[Columns]:
    """The groups of columns that dependent pairs and rules connect."""
    is_label = [j not in numbers for j in range(len(training.labels))]
    p_values = Associations(training.rows, training.mass, is_label, folds.worth).p_values
    links = p_values < _FALSE_LINK / max(math.comb(len(varied), 2), 5)
    groups = linked_groups([(rule.target, *rule.sources) for rule in rules], links)
    return [group for group in groups if group[0] in varied]
