"""BlockKDE: a product of low-dimensional densities, with nothing to tune."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from svskde.core import ties
from svskde.core.dependence import CopulaScore, pair_p_values, uniform_scores
from svskde.core.product import ProductDensity
from svskde.core.threads import thread_map
from svskde.core.types import Array, Columns
from svskde.core.whitening import fit_map, full_rank_correlation
from svskde.estimators.base import Estimator, Training
from svskde.estimators.block_fit import BlockFitter, Recipe
from svskde.search.merging import linked_groups, merge_greedily

_MERGING_ROWS = 1000
_LARGEST_MERGE = 6
# Merges are tried between a variable and its few most dependent partners.
_PARTNERS, _PARTNER_LEVEL = 5, 0.1
_TIES = (
    "BlockKDE spreads tied values over one rounding step (jitter), and counts copies of a row "
    "as one heavier row. Leave out columns that are categories, not measurements."
)


class BlockKDE(Estimator):
    """Splits the variables into independent blocks, and fits a flexible density to each.

    Parameters
    ----------
    random_state : int or numpy Generator, optional
        Seeds the folds, the clusters' starting points and the jitter of tied values.
    n_jobs : int, optional
        Threads. None means every available core. Results do not depend on it.

    Attributes
    ----------
    blocks_ : tuple of tuples
        Column positions, singletons included. The blocks are independent under the model.
    gain_ : float
        The cross-validated gain in log density, for each row, over independent columns.
    history_ : DataFrame
        Each joint block that was fitted: its columns, its gain and whether it was kept.

    Notes
    -----
    A block's density is a mixture, weighted by cross-validation, of estimates of the form::

        f(x) = |T'(x)| · mean_i N(T(x); μ_i + √(1 − h²) (T(X_i) − μ_i), h² Σ_i)

    T warps each variable towards a normal, and μ_i and Σ_i belong to the cluster of row i.
    docs/blockkde.md has the details.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 5))
    >>> X[:, 2] = X[:, 0] ** 2 + 0.3 * X[:, 2]
    >>> X[:, 4] += X[:, 3]
    >>> BlockKDE(random_state=0).fit(X).blocks_
    ((0, 2), (1,), (3, 4))
    """

    _kind = "BlockKDE"
    _recipe: ClassVar[Recipe] = Recipe()
    gain_: float
    history_: pd.DataFrame
    _leading: list[str]
    _block_gains: list[float]

    def __init__(self, *, random_state: Any = None, n_jobs: int | None = None) -> None:
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _fit(self, training: Training) -> tuple[ProductDensity, dict[str, Any]]:
        rows, mass = _untied(training)
        linear = fit_map(rows, "standardize", mass)
        rows = linear.forward(rows)
        size = rows.shape[1]
        fitter = BlockFitter(rows, mass, self._recipe, training.generator, training.threads)
        for j in range(size):
            fitter.fit((j,))
            if training.progress:
                training.progress(j + 1, 2 * size)

        def gain(block: Columns) -> float:
            apart = sum(fitter.fit((j,)).held_out for j in block)
            return float(fitter.test_mass @ (fitter.fit(block).held_out - apart))

        def total(blocks: list[Columns]) -> float:
            return sum(fitter.total(fitter.fit(block).held_out) for block in blocks)

        merged, groups = self._proposals(rows, mass, training)
        tried: list[Columns] = []
        chosen: list[Columns] = []
        for group in groups:
            parts = [block for block in merged if block[0] in group]
            chosen += max(parts, [group], key=total)
            tried += [*parts, group]
            if training.progress:
                training.progress(size + sum(map(len, chosen)), 2 * size)

        # Dependence too weak to show in any pair can still add up over all of them.
        whole, margin = tuple(range(size)), _threshold(rows)
        if self._recipe.linking and len(groups) > 1:
            apart = sum(fitter.gaussian_total(group) for group in groups)
            if fitter.gaussian_total(whole) > apart + margin / 2:
                tried.append(whole)
                if total([whole]) > total(chosen) + margin / 2:
                    chosen = [whole]

        chosen.sort()
        joint = [block for block in dict.fromkeys(tried) if len(block) > 1]
        history = {
            "columns": ["+".join(map(str, block)) for block in joint],
            "gain": np.array([gain(block) for block in joint]),
            "kept": np.array([block in chosen for block in joint], dtype=bool),
        }
        results = {
            "gain_": sum(map(gain, chosen)),
            "history_": pd.DataFrame(history),
            "_block_gains": [gain(block) for block in chosen],
            "_leading": [fitter.fit(block).leading for block in chosen],
        }
        return ProductDensity(linear, tuple(fitter.fit(block).block for block in chosen)), results

    def _proposals(
        self, rows: Array, mass: Array, training: Training
    ) -> tuple[list[Columns], list[Columns]]:
        """Two nested partitions: small blocks from merging, and the groups that link them."""
        size = rows.shape[1]
        p_values = pair_p_values(uniform_scores(rows, mass), mass)
        merged: list[Columns] = [(j,) for j in range(size)]
        if self._recipe.merging:
            part = training.generator.permutation(len(rows))[:_MERGING_ROWS]
            shares = mass[part] / mass[part].sum()
            score = CopulaScore(uniform_scores(rows[part], shares), shares)
            order = p_values.argsort(axis=1, kind="stable").argsort(axis=1)
            near = (order < _PARTNERS) & (p_values < _PARTNER_LEVEL)
            merged = merge_greedily(
                lambda blocks: thread_map(score, blocks, training.threads),
                near | near.T,
                _threshold(rows),
                _LARGEST_MERGE,
            )
        links = p_values < math.exp(-_threshold(rows))
        return merged, linked_groups(merged, links & self._recipe.linking)

    def _findings(self) -> list[str]:
        return [
            f"Gain over independence, cross-validated: {self.gain_:.3f} in log density per row."
        ]

    def _variables(self) -> dict[str, Any]:
        place = {j: k for k, block in enumerate(self.blocks_) for j in block}
        order = [place[j] for j in range(self.n_features_in_)]
        return {
            "block's gain": [self._block_gains[k] for k in order],
            "leading estimate (smaller h is sharper)": [self._leading[k] for k in order],
        }


def _threshold(rows: Array) -> float:
    """The gain in total log likelihood, or the −log p, that counts as dependence.

    Independent variables reach t with a chance of about exp(−t). This t makes a false link, over
    all pairs, about as likely as 2/N: rare, and rarer as the data grow.
    """
    count, size = rows.shape
    return math.log(max(math.comb(size, 2), 1) * max(count / 2, 10))


def _untied(training: Training) -> tuple[Array, Array]:
    """Rows and weights with no ties for the likelihood to spike on."""
    rows, mass = training.rows, training.mass
    ties.warn_of_ties(rows, training.labels, _TIES)
    rows, mass = ties.merge_copies(rows, mass, training.generator)
    if len(rows) > 2 * rows.shape[1]:
        full_rank_correlation(rows, mass, training.labels)
    return ties.jittered(rows, training.generator), mass
