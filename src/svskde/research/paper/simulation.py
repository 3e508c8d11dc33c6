"""The Monte Carlo experiment on one sample: the GA's runs, with their exact errors."""

import pandas as pd

from svskde.numerics.types import Array
from svskde.research.paper.designs import Mixture
from svskde.research.paper.histories import taus
from svskde.research.paper.ise import ExactIse
from svskde.research.paper.runs import genetic_runs
from svskde.research.paper.sections import Section
from svskde.svs.frames import history_frame


def monte_carlo(
    name: str,
    truth: Mixture,
    rows: Array,
    budget: int,
    svs: Section,
    seed: int,
) -> pd.DataFrame:
    """The history of all runs, with ISE and (on J1) CSR, for the paper's Tables 3 and 4."""
    fit = genetic_runs(rows, svs, budget, seed)
    history, ise = history_frame(fit), ExactIse(truth, rows, fit.marginal_bandwidths)
    errors = [ise(tau, h) for tau, h in zip(taus(history), history["bandwidth"], strict=True)]
    history = history.assign(design=name, N=len(rows), b=budget, ise=errors)
    if name == "J1":
        history["csr"] = (history["tau_1"] + history["tau_2"]) / budget
    return history
