"""The error against the budget b, which the paper leaves open."""

from collections.abc import Sequence

import pandas as pd

from svskde.replication.designs import Mixture
from svskde.replication.runs import Settings
from svskde.replication.simulation import monte_carlo
from svskde.running.seeds import seed_for, stream


def budget_errors(
    name: str,
    truth: Mixture,
    count: int,
    budgets: Sequence[int],
    samples: int,
    root: int,
    svs: Settings,
) -> pd.DataFrame:
    """One GA run for each sample and budget. All budgets see the same samples."""
    parts, single = [], {**svs, "n_runs": 1}
    for repeat in range(1, samples + 1):
        key = "budget", name, count, repeat
        rows = truth.sample(count, stream(root, *key))
        for b in budgets:
            last = monte_carlo(name, truth, rows, b, single, seed_for(root, *key, b), [])
            parts.append(last.assign(repeat=repeat))
    return pd.concat(parts)[["design", "N", "b", "repeat", "ise", "subset_size"]]
