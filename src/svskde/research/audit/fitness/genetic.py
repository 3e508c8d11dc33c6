"""The GA of `svs/genetic.py` again, compiled, for thousands of runs on a table of fitness.

The runs form lanes: one for each criterion and mutation rule. Run k gets the same random numbers
in every lane, so lanes differ only by their reading, and mostly ask for the same τ.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from svskde.numerics.simd import compiled
from svskde.numerics.types import Array
from svskde.research.audit.fitness.table import FitnessTable
from svskde.svs.genetic import GeneticSettings

# A column of the table, and a mutation rule.
Lane = tuple[int, str]


@compiled
def _breed(
    parents: Array,
    mates: Array,
    draws: Array,
    from_elite: Array,
    size: int,
    mutation: float,
    crossover: float,
) -> Array:
    """The paper's Step 2.5. `parents` and the result are (lanes, runs, B, b), the fittest first.

    `mates` is (runs, B), and lists the parents' ranks pair by pair. `draws` is (runs, B/2, b, 3),
    and holds three uniform numbers for each pair of genes: its fate, and the two new genes.
    """
    lanes, runs, population, budget = parents.shape
    children = np.empty_like(parents)
    for lane, run, pair in np.ndindex(lanes, runs, population // 2):
        old, new, own = parents[lane, run], children[lane, run], draws[run, pair]
        for j in range(budget):
            swapped = int(own[j, 0] < mutation + crossover)
            new[2 * pair, j] = old[mates[run, 2 * pair + swapped], j]
            new[2 * pair + 1, j] = old[mates[run, 2 * pair + 1 - swapped], j]
            if own[j, 0] < mutation:
                for k in range(2):
                    if from_elite[lane]:
                        new[2 * pair + k, j] = old[0, int(own[j, 1 + k] * budget)]
                    else:
                        new[2 * pair + k, j] = int(own[j, 1 + k] * size)
    return children


@compiled
def _sort(order: Array, keys: Array, start: int, stop: int) -> None:
    """Sort a stretch of both by `keys`, keeping ties in order. Insertion suits so short a list."""
    for k in range(start + 1, stop):
        item, key, place = order[k], keys[k], k
        while place > start and keys[place - 1] > key:
            order[place], keys[place] = order[place - 1], keys[place - 1]
            place -= 1
        order[place], keys[place] = item, key


@compiled
def _select(
    genes: Array,
    places: Array,
    children: Array,
    found: Array,
    values: Array,
    columns: Array,
    elite: int,
) -> None:
    """The paper's Steps 2.6 and 2.7: keep the first `elite`, add the best children, and rank.

    `genes` and `children` are (lanes, runs, B, b), and `places` and `found` are (lanes, runs, B):
    their rows in `values`, which is (τ, criteria). `columns` has each lane's criterion.
    """
    lanes, runs, population, budget = genes.shape
    order, keys = np.empty(elite + population, np.int64), np.empty(elite + population)
    pool, pool_places = np.empty((elite + population, budget), genes.dtype), np.empty_like(order)
    for lane, run in np.ndindex(lanes, runs):
        for k in range(elite + population):
            source, at = (genes, k) if k < elite else (children, k - elite)
            pool_places[k] = places[lane, run, at] if k < elite else found[lane, run, at]
            order[k], keys[k] = k, values[pool_places[k], columns[lane]]
            for j in range(budget):
                pool[k, j] = source[lane, run, at, j]
        _sort(order, keys, elite, elite + population)
        _sort(order, keys, 0, population)
        for k in range(population):
            places[lane, run, k] = pool_places[order[k]]
            for j in range(budget):
                genes[lane, run, k, j] = pool[order[k], j]


def generations(
    table: FitnessTable,
    lanes: Sequence[Lane],
    settings: GeneticSettings,
    runs: int,
    generator: np.random.Generator,
    random_pairs: bool = False,
) -> Iterator[tuple[Array, Array]]:
    """For each generation, by lane and run: the table's row of the leader, and of all it tried.

    The paper pairs the parents by rank. `random_pairs` is a variant of ours.
    """
    columns = np.array([column for column, _ in lanes])
    from_elite = np.array([rule == "elite" for _, rule in lanes])
    shape = runs, settings.population_size, table.budget
    children = np.tile(generator.integers(table.size, size=shape), (len(lanes), 1, 1, 1))
    children = children.astype(np.int16)
    genes, places = np.empty_like(children), np.empty(children.shape[:-1], np.int64)
    elite, by_rank = 0, np.tile(np.arange(settings.population_size), (runs, 1))
    for _ in range(settings.generations):
        found = table.places(children)
        _select(genes, places, children, found, table.values, columns, elite)
        yield places[:, :, 0].copy(), found
        elite = round(settings.elite_fraction * settings.population_size)
        draws = generator.random((runs, settings.population_size // 2, table.budget, 3))
        rates = float(settings.mutation_rate), float(settings.crossover_rate)
        mates = generator.permuted(by_rank, axis=1) if random_pairs else by_rank
        children = _breed(genes, mates, draws, from_elite, table.size, *rates)
