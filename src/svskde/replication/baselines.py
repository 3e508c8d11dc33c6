"""The errors of the estimators that SVS is compared with, on one sample."""

import numpy as np
import pandas as pd

from svskde.core.bandwidths import marginal_bandwidths
from svskde.core.types import Array
from svskde.estimators.full import full_kde_bandwidth
from svskde.estimators.ppde import PPDE
from svskde.replication.designs import Mixture
from svskde.replication.ise import ExactIse, gaussian_ise, sampled_ise


def baseline_values(
    name: str,
    truth: Mixture,
    rows: Array,
    seed: int,
    marginal_bandwidth: str | list[float],
    fixed_bandwidth: float,
    ppde_max_ridges: int,
) -> pd.DataFrame:
    """One row for each quantity. The `sd` of PPDE's ISE is its Monte Carlo standard error."""
    if isinstance(marginal_bandwidth, str):
        widths = marginal_bandwidths(rows, np.full(len(rows), 1 / len(rows)), marginal_bandwidth)
    else:
        widths = np.array(marginal_bandwidth)
    ise, joint = ExactIse(truth, rows, widths), np.ones(truth.size, dtype=int)
    tuned = full_kde_bandwidth(rows)
    ppde = PPDE(ppde_max_ridges, seed).fit(rows)
    ppde_ise, error = sampled_ise(truth, ppde.score_samples, np.random.default_rng(seed + 1))
    values = {
        "ise_full": ise(joint, tuned),
        "ise_full_fixed": ise(joint, fixed_bandwidth),
        "ise_ppde": ppde_ise,
        "ise_gaussian": gaussian_ise(truth, rows),
        "ise_marginals": ise(0 * joint, 1.0),
        "h_full": tuned,
        "h_full_fixed": fixed_bandwidth,
        "ppde_ridges": len(ppde.ridges_),
    }
    table = pd.DataFrame({"design": name, "N": len(rows), "quantity": list(values)})
    errors = table["quantity"].map({"ise_ppde": error})
    return table.assign(value=list(values.values()), sd=errors)
