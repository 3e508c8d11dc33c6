"""The error against the budget b, which the paper leaves open."""

from collections.abc import Sequence

import pandas as pd

from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import CHOICES, configured, crossed
from svskde.research.paper.bandwidths import marginal_widths
from svskde.research.paper.designs import Mixture
from svskde.research.paper.ise import ExactIse
from svskde.research.paper.sections import Section
from svskde.research.running.seeds import stream


def budget_errors(
    name: str,
    truth: Mixture,
    count: int,
    budgets: Sequence[int],
    samples: int,
    root: int,
    svs: Section,
) -> pd.DataFrame:
    """One GA run for each sample, budget and reading. All budgets see the same samples.

    A larger b also narrows the kernel, which helps where a grid ends. So the wide grid runs too.
    """
    records, readings = [], crossed(configured(svs), ["wide"])
    for repeat in range(1, samples + 1):
        key = "budget", name, count, repeat
        rows = truth.sample(count, stream(root, *key))
        ise = ExactIse(truth, rows, marginal_widths(rows, svs["marginal_bandwidth"]))
        for b in budgets:
            multiverse = Multiverse(rows, readings, svs, b)
            for reading, leaders in multiverse.leaders(svs, 1, stream(root, *key, b)).items():
                last = multiverse.history(reading, leaders[:, -1])
                error = ise(last.taus[0], last.bandwidths[0])
                lowest = last.bandwidths[0] == multiverse.table.grids[reading.grid][0]
                records.append((*reading, name, count, b, repeat, error, lowest))
    columns = [*CHOICES, "design", "N", "b", "repeat", "ise", "at_lowest_h"]
    return pd.DataFrame(records, columns=columns)


def budget_summary(errors: pd.DataFrame) -> pd.DataFrame:
    """By b: mean ISE, how often it wins, and how often the grid's lowest h is chosen."""
    parts, keys = [], [*CHOICES, "design", "N"]
    for key, part in errors.groupby(keys, sort=False):
        wide = part.pivot(index="repeat", columns="b", values="ise")
        # Budgets can tie, since (τ, h) and (4τ, 2h) are one estimator. They then share the win.
        best = wide.le(wide.min(axis=1) * (1 + 1e-9), axis=0)
        columns = {
            "ise": wide.mean(),
            "se": wide.sem(),
            "share_best": best.div(best.sum(axis=1), axis=0).mean(),
            "at_lowest_h": part.groupby("b")["at_lowest_h"].mean(),
        }
        table = pd.DataFrame(columns).reset_index().assign(samples=len(wide))
        parts.append(table.assign(**dict(zip(keys, key, strict=True)))[[*keys, *table]])
    return pd.concat(parts)
