"""Held-out log likelihood of BlockKDE, of its ablations and of its peers, on one data set."""

import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import multivariate_normal

from svskde.blockkde.fitting.block_fit import Recipe
from svskde.estimators.block import BlockKDE
from svskde.estimators.svs import SVSKDE
from svskde.numerics.jitter import jittered
from svskde.numerics.types import Array
from svskde.research.comparison import peers
from svskde.research.comparison.designs import SAMPLERS
from svskde.research.comparison.real_data import SERIES, real_rows
from svskde.research.paper.designs import design
from svskde.research.paper.ppde import PPDE
from svskde.research.paper.sections import Section
from svskde.research.running.seeds import seed_for, stream
from svskde.svs.whitening import fit_map

Method = Callable[..., peers.LogDensity]


def _block_kde(rows: Array, seed: int, **changes: Any) -> peers.LogDensity:
    variant = type("Variant", (BlockKDE,), {"_recipe": replace(Recipe(), **changes)})
    return variant(kinds="continuous", random_state=seed).fit(rows).score_samples


def _svs(rows: Array, seed: int, scaling: str) -> peers.LogDensity:
    """The paper's search, on rows that are jittered already."""
    model = SVSKDE(scaling=scaling, search="genetic", jitter=False, random_state=seed)
    return model.fit(rows).score_samples


METHODS: dict[str, Method] = {
    "BlockKDE": _block_kde,
    "SVS": partial(_svs, scaling="standardize"),
    "SVS, whitened": partial(_svs, scaling="zca-cor"),
    "PPDE": lambda rows, seed: PPDE(random_state=seed).fit(rows).score_samples,
    "Gaussian": lambda rows, seed: multivariate_normal(rows.mean(axis=0), np.cov(rows.T)).logpdf,
    "SciPy KDE": peers.scipy_kde,
    "scikit-learn KDE": peers.sklearn_kde,
    "Gaussian mixture": peers.gaussian_mixture,
    "Vine": peers.vine,
    "Vine, parametric": peers.parametric_vine,
}
_TUNED_BY_FOLDS = (peers.scipy_kde, peers.sklearn_kde, peers.gaussian_mixture)
ABLATIONS: dict[str, Method] = {
    "no warps": partial(_block_kde, scales=("plain",)),
    "no clusters": partial(_block_kde, cluster_counts=()),
    "no kernels": partial(_block_kde, bandwidths=()),
    "no shrinkage": partial(_block_kde, shrinkage=False),
    "no stacking": partial(_block_kde, stacking=False),
    "no guards": partial(_block_kde, guards=False),
    "no blocks": partial(_block_kde, blocks=False),
    "no triples": partial(_block_kde, triples=False),
}


def prepared(name: str, rows: Array, most: int, root: int) -> Array:
    """Jittered once for all methods, shuffled unless a series, cut to size and standardised."""
    generator = stream(root, "comparison", name)
    rows = jittered(rows, generator)
    rows = (rows if name in SERIES else generator.permutation(rows))[:most]
    return fit_map(rows, "standardize").forward(rows)


def rows_of(
    name: str, parameters: Section | None, supplied: Array | None, settings: Section, root: int
) -> Array:
    """Only the paper's designs have `parameters`, and only its data are `supplied`."""
    draw = design(name, parameters).sample if parameters else SAMPLERS.get(name)
    if draw:
        rows = draw(settings["simulated_rows"], stream(root, "comparison", name, "rows"))
    else:
        rows = real_rows(name) if supplied is None else supplied
    return prepared(name, rows, settings["most_rows"], root)


def held_out_logs(
    name: str, rows: Array, methods: Mapping[str, Method], folds: int, used: int, root: int
) -> pd.DataFrame:
    """Each method's log density at each row of the first `used` folds, and its time to fit."""
    parts, places = [], np.arange(len(rows))
    fold_of = places * folds // len(rows) if name in SERIES else places % folds
    for fold in range(used):
        tested = fold_of == fold
        linear = fit_map(rows[~tested], "standardize")
        train, test = linear.forward(rows[~tested]), linear.forward(rows[tested])
        for method, fit in methods.items():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                started = time.perf_counter()
                by_runs = {"in_runs": True} if name in SERIES and fit in _TUNED_BY_FOLDS else {}
                log_density = fit(train, seed_for(root, "comparison", name, fold), **by_runs)
                seconds = time.perf_counter() - started
                logs = log_density(test) + linear.log_jacobian
            keys = {"dataset": name, "N": len(rows), "d": rows.shape[1], "method": method}
            columns = {"row": np.flatnonzero(tested), "log_density": logs, "seconds": seconds}
            parts.append(pd.DataFrame(keys | columns))
    return pd.concat(parts)
