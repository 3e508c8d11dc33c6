"""The GA against the exhaustive optimum and random search, on a table of every τ's fitness."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from svskde.numerics.types import Array
from svskde.research.audit.cells import printed_tau
from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import ANY, CHOICES, crossed
from svskde.research.paper.sections import Section
from svskde.research.paper.tidy import subset_label
from svskde.research.running.seeds import stream


def _ranks(values: Array) -> Array:
    return np.argsort(np.argsort(values, kind="stable")) + 1


def success_curves(
    problem: str, multiverse: Multiverse, svs: Section, runs: int, root: int
) -> pd.DataFrame:
    """By generation, the share of runs that hold the optimum. Each tries B candidates in each."""
    table, base = multiverse.table, multiverse.readings[0]
    ranks = _ranks(table.values[:, multiverse.column(base)])
    genetic = multiverse.leaders(svs, runs, stream(root, "searches", problem), crossed(base))
    leaders = {
        f"GA, {reading.mutation} mutation": ranks[genetic[reading]]
        for reading in sorted(genetic, reverse=True)
    }
    shape = svs["generations"], svs["population_size"]
    generator = stream(root, "searches", problem, "random")
    genes = (generator.integers(table.size, size=(*shape, table.budget)) for _ in range(runs))
    draws = {
        "Random chromosomes": np.array([table.places(each) for each in genes]),
        "Random τ": generator.integers(len(table), size=(runs, *shape)),
    }
    for name, drawn in draws.items():
        leaders[name] = np.minimum.accumulate(ranks[drawn].min(axis=2), axis=1)
    return pd.concat(
        pd.DataFrame(
            {
                "problem": problem,
                "search": name,
                "generation": np.arange(1, svs["generations"] + 1),
                "reached": (held == 1).mean(axis=0),
                "median_rank": np.median(held, axis=0),
                "runs": runs,
            }
        )
        for name, held in leaders.items()
    )


def _notable(taus: Array, ranks: Array, printed: Array) -> Iterator[tuple[str, Any]]:
    """The role and place of the paper's τ, of the best on its subset, and of the best by size."""
    order = np.argsort(ranks)
    joint = taus[order] > 0
    for place in np.flatnonzero((taus == printed).all(axis=1)):
        yield "paper", place
        yield "best on its subset", order[(joint == (printed > 0)).all(axis=1).argmax()]
    for first in np.unique(joint.sum(axis=1), return_index=True)[1]:
        yield "best", order[first]


def ranking_summary(multiverse: Multiverse, paper: pd.DataFrame) -> pd.DataFrame:
    """Notable τ under each criterion. The paper's is its last means, rounded."""
    table, theirs, records = multiverse.table, printed_tau(paper), []
    taus = table.taus(np.arange(len(table)))
    for reading in dict.fromkeys(each._replace(mutation=ANY) for each in multiverse.readings):
        column = multiverse.column(reading)
        ranks = _ranks(table.values[:, column])
        for role, place in _notable(taus, ranks, theirs):
            subset = np.flatnonzero(taus[place])
            names = len(subset), subset_label(subset), ":".join(map(str, taus[place, subset]))
            fitness = table.values[place, column], table.gains(place, column)
            records.append(
                (*reading, role, *names, ranks[place], *fitness, table.bandwidths[place, column])
            )
    columns = ["role", "subset_size", "subset", "tau", "rank", "lscv", "gain", "bandwidth"]
    return pd.DataFrame(records, columns=[*CHOICES, *columns]).assign(candidates=len(table))
