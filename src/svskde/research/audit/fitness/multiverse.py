"""The GA on one data set, under several readings at once."""

import pickle
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from svskde.files.atomic import replacing
from svskde.numerics.types import Array
from svskde.research.audit.fitness.genetic import generations
from svskde.research.audit.fitness.table import FitnessTable
from svskde.research.audit.readings import GIVEN, Reading
from svskde.research.paper.bandwidths import grid_for, marginal_widths
from svskde.research.paper.sections import Section, genetic_settings
from svskde.svs.genetic import History


class Multiverse:
    """`svs` is the config's section of that name. Each reading overrides its open choices."""

    def __init__(self, rows: Array, readings: Sequence[Reading], svs: Section, budget: int) -> None:
        self.rows, self.readings = rows, readings
        grids = {
            name: grid_for(rows, svs["bandwidth_grid"] if name == GIVEN else name)
            for name in dict.fromkeys(reading.grid for reading in readings)
        }
        widths = {
            name: marginal_widths(rows, svs["marginal_bandwidth"] if name == GIVEN else name)
            for name in dict.fromkeys(reading.marginals for reading in readings)
        }
        self.table = FitnessTable(rows, grids, widths, budget)

    def column(self, reading: Reading) -> int:
        """The table's column for this reading's criterion."""
        return self.table.criteria.index((reading.grid, reading.marginals))

    def steps(
        self,
        svs: Section,
        runs: int,
        generator: np.random.Generator,
        readings: Sequence[Reading] | None = None,
        random_pairs: bool = False,
    ) -> Iterator[tuple[Array, Array]]:
        """As `generations`, with a lane for each of these readings, or of all."""
        lanes = [(self.column(each), each.mutation) for each in readings or self.readings]
        return generations(self.table, lanes, genetic_settings(svs), runs, generator, random_pairs)

    def leaders(
        self,
        svs: Section,
        runs: int,
        generator: np.random.Generator,
        readings: Sequence[Reading] | None = None,
        random_pairs: bool = False,
    ) -> dict[Reading, Array]:
        """For each reading, the table's row of the best τ, by run and generation."""
        steps = self.steps(svs, runs, generator, readings, random_pairs)
        places = np.stack([leader for leader, _ in steps], axis=2)
        return dict(zip(readings or self.readings, places, strict=True))

    def history(self, reading: Reading, places: Array) -> History:
        table, column = self.table, self.column(reading)
        return History(
            table.taus(places), table.values[places, column], table.bandwidths[places, column]
        )

    def best(self, reading: Reading, places: Array) -> int:
        """The fittest of these rows of the table."""
        return int(places.flat[self.table.values[places, self.column(reading)].argmin()])

    def save(self, path: str) -> None:
        """For a later job of the same run. A change to the code makes the file again."""
        with replacing(path) as scratch:
            Path(scratch).write_bytes(pickle.dumps(self))

    @staticmethod
    def load(path: str) -> "Multiverse":
        return pickle.loads(Path(path).read_bytes())


def over_runs(values: Array) -> tuple[Array, Array]:
    """The mean and S.D. along the first axis. Runs that agree give zero, not rounding error."""
    gaps = values - values[0]
    spread = gaps.std(axis=0, ddof=1) if len(values) > 1 else np.full(values.shape[1:], np.nan)
    return values[0] + gaps.mean(axis=0), spread


def shown_generations(listed: Sequence[int], svs: Section) -> Array:
    """Those of the listed generations that are run, and the last."""
    return np.unique(np.minimum([*listed, svs["generations"]], svs["generations"]))


def traced_generations(listed: Sequence[int], svs: Section) -> Array:
    """Those that are shown, and enough more to draw a band. The runs change fastest at first."""
    steps = np.geomspace(1, svs["generations"], 12).round().astype(int)
    return shown_generations([*listed, *steps], svs)
