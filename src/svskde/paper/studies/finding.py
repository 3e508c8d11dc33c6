"""Tests of the decathlon finding: other readings, a null, and held-out likelihood."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.stats import multivariate_normal

from svskde.core.types import Array
from svskde.core.whitening import fit_map
from svskde.paper import histories
from svskde.paper.runs import Settings, fit_svs
from svskde.paper.seeds import seed_for, stream


def outcomes(rows: Array, settings: Settings, seed: int) -> pd.DataFrame:
    """Each subset that a run ends on: how many runs do, and the best gain among them."""
    last = histories.final(fit_svs(rows, settings, seed).history_)
    groups = last.groupby(histories.subsets(last).rename("subset"))["gain"]
    found = groups.agg(runs="size", gain="max").reset_index()
    return found.sort_values(["runs", "gain"], ascending=False)


def null_gains(
    white: Array, whitening: str, shuffles: Iterable[int], settings: Settings, root: int
) -> pd.DataFrame:
    """The search's best gain over no joint block. Shuffle 0 is the real data.

    The whitened columns are shuffled, since the claim is that those are dependent. They are then
    whitened again: the real ones have no sample correlation, so the null's must have none.
    """
    records = []
    for shuffle in shuffles:
        rows = white
        if shuffle:
            rows = stream(root, "shuffle", shuffle).permuted(white, axis=0)
            rows = fit_map(rows, whitening).forward(rows)
        model = fit_svs(rows, settings, seed_for(root, "null", shuffle))
        records.append((shuffle, model.gain_, np.count_nonzero(model.tau_)))
    return pd.DataFrame(records, columns=["shuffle", "gain", "subset_size"])


def held_out(
    rows: Array, whitening: str, tau: Array, folds: int, settings: Settings, root: int
) -> pd.DataFrame:
    """Held-out log density of each estimator, less that of the product of marginals.

    Whitening, bandwidths and the search all use the training fold alone. `tau` was chosen on
    all rows, so its line flatters SVS.
    """
    fold_of = stream(root, "held-out").permutation(len(rows)) % folds
    choices: dict[str, Settings] = {
        "SVS, searched in each fold": {},
        "SVS, τ from all rows": {"tau": tau},
        "marginals": {"tau": 0 * tau, "budget": None},
    }
    logs = pd.DataFrame(0.0, range(len(rows)), [*choices, "Gaussian"])
    for k in range(folds):
        train, test = rows[fold_of != k], rows[fold_of == k]
        for name, changes in choices.items():
            model = fit_svs(
                train, settings, seed_for(root, "held-out", k), scaling=whitening, **changes
            )
            logs.loc[fold_of == k, name] = model.score_samples(test)
        gaussian = multivariate_normal(train.mean(axis=0), np.cov(train.T))
        logs.loc[fold_of == k, "Gaussian"] = gaussian.logpdf(test)
    gains = logs.sub(logs.pop("marginals"), axis=0)
    columns = {"gain": gains.mean(), "se": gains.sem(), "median_gain": gains.median()}
    return pd.DataFrame(columns).rename_axis("method").reset_index()
