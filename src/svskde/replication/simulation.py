"""The Monte Carlo experiment on one sample: the GA's runs, with their exact errors."""

from collections.abc import Sequence

import pandas as pd

from svskde.numerics.types import Array
from svskde.replication.designs import Mixture
from svskde.replication.histories import at_generations, taus
from svskde.replication.ise import ExactIse
from svskde.replication.runs import Settings, fit_svs


def monte_carlo(
    name: str,
    truth: Mixture,
    rows: Array,
    budget: int,
    settings: Settings,
    seed: int,
    generations: Sequence[int] | None = None,
) -> pd.DataFrame:
    """The history of all runs, with ISE and (on J1) CSR, in all or the given generations."""
    model = fit_svs(rows, settings, seed, budget=budget)
    history = model.history_ if generations is None else at_generations(model.history_, generations)
    ise = ExactIse(truth, rows, model.marginal_bandwidths_)
    errors = [ise(tau, h) for tau, h in zip(taus(history), history["bandwidth"], strict=True)]
    history = history.assign(design=name, N=len(rows), b=budget, ise=errors)
    if name == "J1":
        history["csr"] = (history["tau_1"] + history["tau_2"]) / budget
    return history
