"""SVS on J1 as d grows. The paper stops at d = 10, so this study is ours."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple

import numpy as np
import pandas as pd

from svskde.numerics.types import Array
from svskde.research.audit import intervals
from svskde.research.audit.fitness.multiverse import Multiverse
from svskde.research.audit.readings import GIVEN, configured
from svskde.research.audit.studies.likelihood import Likelihood
from svskde.research.paper.designs import Mixture
from svskde.research.paper.ise import ExactIse
from svskde.research.paper.runs import density_with
from svskde.research.paper.sections import Section, genetic_settings
from svskde.research.running.seeds import stream
from svskde.svs.fitness import CachedFitness
from svskde.svs.genetic import evolve
from svskde.svs.lscv import DEFAULT_GRID, Lscv

LIKELIHOOD, TOLD = "Likelihood", "Told the pair"
_TRUE = [0, 1]
NEW_ROWS = 1000
_SHARES, _MEDIANS = ["found", "preferred"], ["ise_ratio", "log_gain", "effective_rows"]
# A criterion's name, the run's τ and h, and whether the criterion rates {1, 2} at least as high.
_Choice = tuple[str, Array, float, bool]


def _by_lscv(
    multiverse: Multiverse, svs: Section, generator: np.random.Generator
) -> Iterator[_Choice]:
    true = multiverse.table.on_subset(_TRUE)
    for reading, leaders in multiverse.leaders(svs, 1, generator).items():
        last = multiverse.history(reading, leaders[:, -1])
        preferred = multiverse.best(reading, np.append(true, leaders[:, -1])) in true
        yield f"LSCV, {reading.grid} grid", last.taus[0], last.bandwidths[0], preferred


def _by_likelihood(
    multiverse: Multiverse, widths: Array, svs: Section, generator: np.random.Generator
) -> _Choice:
    table = multiverse.table
    fitness = CachedFitness(Likelihood(multiverse.rows, widths, DEFAULT_GRID))
    run = evolve(fitness, table.size, table.budget, genetic_settings(svs), [generator])
    preferred = fitness(table.taus(table.on_subset(_TRUE)))[0].min() <= run.values[0, -1]
    return LIKELIHOOD, run.taus[0, -1], run.bandwidths[0, -1], preferred


def log_gain(rows: Array, new: Array, widths: Array, tau: Array, bandwidth: float) -> float:
    """The mean log density of new rows, less that under the product of marginals."""
    if not len(joint := np.flatnonzero(tau)):
        return 0.0
    with_block, without = (
        density_with(rows[:, joint], own, np.array([bandwidth]), widths[joint])
        .log_density(new[:, joint])
        .mean()
        for own in (tau[joint], 0 * tau[joint])
    )
    return with_block - without


def _told(rows: Array, widths: Array, budget: int) -> tuple[Array, float]:
    """The true pair, with the τ and h that LSCV likes best on those two variables alone."""
    taus = np.array([[k, budget - k] for k in range(1, budget)])
    values, bandwidths = Lscv(rows[:, _TRUE], widths[_TRUE]).best(taus)
    return np.pad(taus[values.argmin()], (0, rows.shape[1] - 2)), bandwidths[values.argmin()]


def dimension_results(
    truth: Mixture, count: int, budget: int, repeats: Iterable[int], svs: Section, root: int
) -> pd.DataFrame:
    """One GA run for each sample and criterion."""
    base = configured(svs)
    base = base._replace(marginals="nrd") if base.marginals == GIVEN else base
    # The Scott grid's lowest step rises with d. The wide grid shows whether that is what fails.
    readings, records = list(dict.fromkeys([base, base._replace(grid="wide")])), []
    labels: dict[str, object] = {"d": truth.size, "N": count, "b": budget}
    for repeat in repeats:
        key = "dimensions", truth.size, repeat
        generator = stream(root, *key)
        rows, new = truth.sample(count, generator), truth.sample(NEW_ROWS, generator)
        multiverse = Multiverse(rows, readings, svs, budget)
        widths = multiverse.table.widths[base.marginals]
        ise, effective = ExactIse(truth, rows, widths), Lscv(rows, widths).effective_rows
        for criterion, tau, bandwidth, preferred in (
            *_by_lscv(multiverse, svs, stream(root, *key, "lscv")),
            _by_likelihood(multiverse, widths, svs, stream(root, *key, "likelihood")),
        ):
            measures = {
                "found": float(np.flatnonzero(tau).tolist() == _TRUE),
                "preferred": float(preferred),
                "ise_ratio": ise(tau, bandwidth) / ise(0 * tau, 1.0),
                "log_gain": log_gain(rows, new, widths, tau, bandwidth),
                "effective_rows": count if criterion == LIKELIHOOD else effective,
            }
            records.append(labels | {"criterion": criterion} | measures)
        tau, bandwidth = _told(rows, widths, budget)
        measures = {"ise_ratio": ise(tau, bandwidth) / ise(0 * tau, 1.0)}
        records.append(labels | {"criterion": TOLD} | measures)
    return pd.DataFrame(records)


def dimension_summary(results: pd.DataFrame) -> pd.DataFrame:
    """Shares of samples, and medians, with their intervals."""
    records = []
    for key, part in results.groupby(["criterion", "N", "b", "d"], sort=False):
        own = part.dropna(axis=1)
        shares, medians = own.filter(_SHARES), own.filter(_MEDIANS)
        found = {q: intervals.share(each.mean(), len(part)) for q, each in shares.items()}
        found |= {q: intervals.median(each) for q, each in medians.items()}
        records += [(*key, len(part), q, *astuple(estimate)) for q, estimate in found.items()]
    columns = ["criterion", "N", "b", "d", "samples", "quantity", "value", "low", "high"]
    return pd.DataFrame(records, columns=columns)
