"""Tables 3 and 4 again, on independent samples."""

from collections.abc import Iterable, Sequence

import pandas as pd

from svskde.core.types import Array
from svskde.replication import histories
from svskde.replication.baselines import baseline_values
from svskde.replication.designs import Mixture
from svskde.replication.ise import SampledIse
from svskde.replication.runs import Settings
from svskde.replication.simulation import monte_carlo
from svskde.running.seeds import seed_for, stream


def replicate(
    name: str,
    truth: Mixture,
    count: int,
    repeats: Iterable[int],
    root: int,
    budgets: Sequence[int],
    generations: Sequence[int],
    svs: Settings,
    baselines: Settings,
) -> pd.DataFrame:
    """Every value of the table on each sample, with the size and success of the final subsets."""
    parts = []
    for repeat in repeats:
        key = name, count, repeat
        rows: Array = truth.sample(count, stream(root, "across", *key))
        history = pd.concat(
            monte_carlo(name, truth, rows, b, svs, seed_for(root, "across", *key, b), generations)
            for b in budgets
        ).reset_index(drop=True)
        last = histories.final(history)
        if name == "J1":
            last = last.assign(found=(histories.subsets(last) == "1+2").astype(float))
        seed = seed_for(root, "across", *key, "baselines")
        others = baseline_values(
            name,
            truth,
            SampledIse(truth, stream(root, "across", name)),
            rows,
            seed,
            svs["marginal_bandwidth"],
            **baselines,
        )
        values = histories.simulation_values(history, others, generations)
        selection = histories.over_runs(last, ["subset_size", "found"])
        parts.append(pd.concat([values, selection]).assign(repeat=repeat))
    return pd.concat(parts)
