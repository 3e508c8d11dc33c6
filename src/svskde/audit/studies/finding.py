"""Tests of the decathlon finding: other readings, a null, and held-out likelihood."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from svskde.core.lscv import log_roughness
from svskde.core.product import kernel_widths
from svskde.core.types import Array
from svskde.core.whitening import fit_map
from svskde.estimators.svs import SVSKDE
from svskde.replication import histories
from svskde.replication.designs import Mixture
from svskde.replication.runs import Settings, fit_svs
from svskde.running.seeds import seed_for, stream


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
        joint = model.history_.query("subset_size > 1")["gain"].max()
        records.append((shuffle, model.gain_, np.count_nonzero(model.tau_), joint))
    return pd.DataFrame(records, columns=["shuffle", "gain", "subset_size", "joint_gain"])


def _roughness(model: SVSKDE, rows: Array) -> float:
    widths = kernel_widths(model.tau_, model.bandwidth_, model.marginal_bandwidths_)
    mass = np.full(len(rows), 1 / len(rows))
    return np.exp(sum(log_roughness(rows[:, b], widths[list(b)], mass) for b in model.blocks_))


def held_out(
    rows: Array, whitening: str, tau: Array, folds: int, settings: Settings, root: int
) -> pd.DataFrame:
    """What each estimator gains over the product of marginals, on held-out rows.

    `gain` is in log density. `error_gain` is in the paper's criterion, ∫ĝ² − 2ĝ(x), as a share
    of the marginals' value. Whitening, bandwidths and the search use the training fold alone.
    `tau` was chosen on all rows, so its line flatters SVS.
    """
    fold_of = stream(root, "held-out").permutation(len(rows)) % folds
    choices: dict[str, Settings] = {
        "SVS, searched in each fold": {},
        "SVS, τ from all rows": {"tau": tau},
        "marginals": {"tau": 0 * tau, "budget": None},
    }
    logs = pd.DataFrame(0.0, range(len(rows)), [*choices, "Gaussian"])
    roughness = logs.copy()
    for k in range(folds):
        tested = fold_of == k
        white = fit_map(rows[~tested], whitening).forward(rows)
        train, test = white[~tested], white[tested]
        for name, changes in choices.items():
            model = fit_svs(train, settings, seed_for(root, "held-out", k), **changes)
            logs.loc[tested, name] = model.score_samples(test)
            roughness.loc[tested, name] = _roughness(model, train)
        gaussian = Mixture(np.ones(1), train.mean(axis=0)[None], np.cov(train.T)[None])
        logs.loc[tested, "Gaussian"] = gaussian.log_density(test)
        roughness.loc[tested, "Gaussian"] = gaussian.overlap(gaussian)
    worth = 2 * np.exp(logs) - roughness
    worth /= abs(worth["marginals"].mean())
    gains, errors = (table.sub(table.pop("marginals"), axis=0) for table in (logs, worth))
    columns = {"gain": gains.mean(), "se": gains.sem(), "median_gain": gains.median()}
    columns |= {"error_gain": errors.mean(), "error_se": errors.sem()}
    return pd.DataFrame(columns).rename_axis("method").reset_index()
