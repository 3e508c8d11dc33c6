"""Choosing the blocks of complete, continuous rows, and fitting kernels to each."""

import math
from typing import Any

import numpy as np
import pandas as pd

from svskde.columns.training import Training
from svskde.fitting.blends import BlockFit
from svskde.fitting.block_fit import BlockFitter, Recipe
from svskde.fitting.dependence import CopulaScore, pair_p_values
from svskde.fitting.folds import Folds
from svskde.fitting.merging import linked_groups, merge_greedily
from svskde.model.product import ProductDensity
from svskde.numerics.threads import thread_map
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import uniform_scores
from svskde.svs.whitening import fit_map

_MERGING_ROWS = 1000
_LARGEST_MERGE = 6
# Merges are tried between a variable and its few most dependent partners.
_PARTNERS, _PARTNER_LEVEL = 5, 0.1


def fit_kernels(
    training: Training, folds: Folds, recipe: Recipe
) -> tuple[ProductDensity, dict[str, Any]]:
    """The density, and the fitted attributes. The rows must hold no ties."""
    rows, mass = training.rows, training.mass
    linear = fit_map(rows, "standardize", mass)
    rows = linear.forward(rows)
    size = rows.shape[1]
    fitter = BlockFitter(rows, mass, folds, recipe, training.generator, training.threads)
    for j in range(size):
        fitter.scout((j,))
        if training.progress:
            training.progress(j + 1, 2 * size)

    kept: dict[Columns, BlockFit] = {}

    def gain(block: Columns) -> float:
        apart = sum(fitter.scout((j,)).held_out for j in block)
        return float(fitter.test_mass @ ((kept.get(block) or fitter.scout(block)).held_out - apart))

    def total(blocks: list[Columns]) -> float:
        return sum(fitter.total(fitter.scout(block).held_out) for block in blocks)

    merged, groups = _proposals(rows, training, folds, recipe)
    tried: list[Columns] = []
    chosen: list[Columns] = []
    for group in groups:
        parts = [block for block in merged if block[0] in group]
        chosen += max(parts, [group], key=total)
        tried += [*parts, group]
        if training.progress:
            training.progress(size + sum(map(len, chosen)), 2 * size)

    # Dependence too weak to show in any pair can still add up over all of them.
    whole, margin = tuple(range(size)), _threshold(folds.worth, size)
    if recipe.linking and len(groups) > 1:
        apart = sum(fitter.gaussian_total(group) for group in groups)
        if fitter.gaussian_total(whole) > apart + margin / 2:
            tried.append(whole)
            if total([whole]) > total(chosen) + margin / 2:
                chosen = [whole]

    kept |= {block: fitter.fit(block) for block in sorted(chosen)}
    joint = [block for block in dict.fromkeys(tried) if len(block) > 1]
    history = {
        "columns": ["+".join(map(str, block)) for block in joint],
        "gain": np.array([gain(block) for block in joint]),
        "kept": np.array([block in chosen for block in joint], dtype=bool),
    }
    results = {
        "gain_": float(sum(gain(block) for block in kept if len(block) > 1)),
        "history_": pd.DataFrame(history),
    }
    return ProductDensity(linear, tuple(map(fitter.block, kept.values()))), results


def _proposals(
    rows: Array, training: Training, folds: Folds, recipe: Recipe
) -> tuple[list[Columns], list[Columns]]:
    """Two nested partitions: small blocks from merging, and the groups that link them."""
    size, mass, threshold = rows.shape[1], training.mass, _threshold(folds.worth, rows.shape[1])
    p_values = pair_p_values(uniform_scores(rows, mass), mass, folds.worth)
    merged: list[Columns] = [(j,) for j in range(size)]
    # Leaving one row out says little if its neighbours stay in.
    if recipe.merging and folds.units is None:
        part = training.generator.permutation(len(rows))[:_MERGING_ROWS]
        shares = mass[part] / mass[part].sum()
        score = CopulaScore(uniform_scores(rows[part], shares), shares, folds.worth_of(shares))
        order = p_values.argsort(axis=1, kind="stable").argsort(axis=1)
        near = (order < _PARTNERS) & (p_values < _PARTNER_LEVEL)
        merged = merge_greedily(
            lambda blocks: thread_map(score, blocks, training.threads),
            near | near.T,
            threshold,
            _LARGEST_MERGE,
        )
    links = p_values < math.exp(-threshold)
    return merged, linked_groups(merged, links & recipe.linking)


def _threshold(count: float, size: int) -> float:
    """The gain in total log likelihood, or the −log p, that counts as dependence.

    Independent variables reach t with a chance of about exp(−t). This t makes a false link, over
    all pairs, about as likely as 2/N: rare, and rarer as the data grow.
    """
    return math.log(max(math.comb(size, 2), 1) * max(count / 2, 10))
