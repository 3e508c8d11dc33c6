"""The GA against the exhaustive optimum and random search, on a table of every τ's fitness."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from svskde.core.types import Array
from svskde.replication import histories
from svskde.replication.runs import Settings
from svskde.running.seeds import stream
from svskde.search.fitness import keys_of, taus_of
from svskde.search.genetic import MUTATIONS, GeneticSettings, evolve


class Landscape:
    """An exhaustive ranking, as a fitness function whose value is a τ's position in it."""

    def __init__(self, ranking: pd.DataFrame) -> None:
        taus = histories.taus(ranking)
        self.size, self.budget = taus.shape[1], int(taus[0].sum())
        self._positions = {key: k for k, key in enumerate(keys_of(taus))}

    def __call__(self, taus: Array) -> tuple[Array, Array]:
        positions = np.array([self._positions[key] for key in keys_of(taus)])
        return positions, positions

    def genetic(
        self, settings: GeneticSettings, runs: int, generator: np.random.Generator
    ) -> Array:
        """The leader's position in each run and generation."""
        return evolve(self, self.size, self.budget, settings, generator.spawn(runs)).values


def _settings(svs: Settings) -> GeneticSettings:
    return GeneticSettings(**{field.name: svs[field.name] for field in fields(GeneticSettings)})


def success_curves(
    problem: str, ranking: pd.DataFrame, svs: Settings, runs: int, root: int
) -> pd.DataFrame:
    """By generation, the share of runs that hold the optimum. Each tries B candidates in each."""
    landscape, settings = Landscape(ranking), _settings(svs)
    shape = settings.generations, settings.population_size
    generator = stream(root, "searches", problem, "random")
    leaders = {
        f"GA, {rule} mutation": landscape.genetic(
            replace(settings, mutation=rule), runs, stream(root, "searches", problem, rule)
        )
        for rule in MUTATIONS
    }
    genes = (
        generator.integers(landscape.size, size=(*shape, landscape.budget)) for _ in range(runs)
    )
    draws = {
        "Random chromosomes": np.array(
            [landscape(taus_of(g, landscape.size).reshape(-1, landscape.size))[0] for g in genes]
        ),
        "Random τ": generator.integers(len(ranking), size=(runs, *shape)),
    }
    for name, drawn in draws.items():
        leaders[name] = np.minimum.accumulate(drawn.reshape(runs, *shape).min(axis=2), axis=1)
    generations = np.arange(1, settings.generations + 1)
    return pd.concat(
        pd.DataFrame(
            {
                "problem": problem,
                "search": name,
                "generation": generations,
                "reached": (positions == 0).mean(axis=0),
                "median_rank": np.median(positions, axis=0) + 1,
            }
        )
        for name, positions in leaders.items()
    )


def repeated_table(
    ranking: pd.DataFrame, svs: Settings, repeats: int, generations: Sequence[int], root: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Table 5's values for many sets of runs, and the share of runs that end on each subset."""
    landscape, settings, runs = Landscape(ranking), _settings(svs), svs["n_runs"]
    values, shares = [], []
    for rule in MUTATIONS:
        generator = stream(root, "repeats", rule)
        positions = landscape.genetic(replace(settings, mutation=rule), repeats * runs, generator)
        run, generation = np.indices(positions.shape).reshape(2, -1)
        index = pd.DataFrame({"repeat": run // runs + 1, "generation": generation + 1})
        index = histories.at_generations(index, generations)
        history = ranking.iloc[positions.ravel()[index.index]].set_index(index.index).join(index)
        if rule == settings.mutation:
            values.append(histories.case_values(history, generations))
        last = histories.final(history)
        subsets = histories.subsets(last).rename("subset")
        unanimous = subsets.groupby(last["repeat"]).agg(
            lambda s: s.iloc[0] if s.nunique() == 1 else ""
        )
        share = subsets.value_counts(normalize=True).rename("share").reset_index()
        share["unanimous"] = [(unanimous == subset).mean() for subset in share["subset"]]
        shares.append(share.assign(mutation=rule).head(10))
    return values[0], pd.concat(shares)


def ranking_summary(ranking: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """The best τ of each size, and the paper's τ (its last means, rounded) if it is a candidate."""
    printed = paper[(paper["table"] == 5) & paper["quantity"].str.startswith("tau_")]
    tau = histories.final(printed)["value"].astype(float).round().to_numpy()
    best = ranking.drop_duplicates("subset_size").sort_values("subset_size")
    theirs = ranking[(histories.taus(ranking) == tau).all(axis=1)]
    table = pd.concat([theirs.assign(role="paper"), best.assign(role="best")], ignore_index=True)
    table["subset"] = histories.subsets(table)
    table["tau"] = [":".join(map(str, row[row > 0])) for row in histories.taus(table)]
    columns = ["role", "subset_size", "subset", "tau", "rank", "lscv", "gain", "bandwidth"]
    return table[columns].assign(candidates=len(ranking))
