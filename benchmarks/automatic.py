"""How often `SVSKDE()` finds the right block, its error, its intervals, and its diagnosis."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy.stats import multivariate_normal

from benchmarks import svs_cases
from benchmarks.page import Lines
from benchmarks.scale import decathlon_points
from svskde import SVSKDE
from svskde.numerics.threads import serial_blas
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import normalised
from svskde.research.audit import intervals
from svskde.research.audit.studies.power import planted
from svskde.research.comparison.held_out import held_out_logs, prepared
from svskde.research.comparison.real_data import real_rows
from svskde.research.paper.designs import design
from svskde.research.paper.ise import ExactIse
from svskde.research.running.seeds import stream
from svskde.svs.density import kernel_widths
from svskde.svs.significance import significance
from svskde.svs.whitening import fit_map

Draw = Callable[[np.random.Generator], Array]
_ROOT, _SAMPLES, _ROWS, _SHUFFLES = 2, 200, 250, 199
_CONFIG = yaml.safe_load(Path("config.yaml").read_text("utf-8"))
_INDEPENDENT: dict[str, Draw] = {
    "normal": lambda generator: generator.normal(size=(_ROWS, 10)),
    "skewed": lambda generator: generator.exponential(size=(_ROWS, 10)),
    "tied": lambda generator: 1.0 * generator.poisson(1, (_ROWS, 10)),
}
_SCALINGS = {"": "auto", ", whitened": "zca-cor"}


def _streams(*key: object, count: int = _SAMPLES) -> Iterator[np.random.Generator]:
    return (stream(_ROOT, "automatic", *key, repeat) for repeat in range(count))


def _fit(rows: Array, seed: Any, budget: int | None = None, **options: Any) -> SVSKDE:
    with warnings.catch_warnings(action="ignore"):
        return SVSKDE(budget, random_state=seed, **options).fit(rows)


def _block(model: SVSKDE) -> Columns:
    return next((block for block in model.blocks_ if len(block) > 1), ())


def _share(hits: list[bool]) -> str:
    found = intervals.share(float(np.mean(hits)), len(hits))
    return f"{found.value:.1%} ({found.low:.1%} to {found.high:.1%})"


def _shape(name: str, generator: np.random.Generator) -> Array:
    """A few dependent variables, in front of independent ones up to 50."""
    x, y, z = generator.normal(size=(3, _ROWS))
    angle = generator.uniform(0, 2 * np.pi, _ROWS)
    own = {
        "A ring": [np.cos(angle) + 0.2 * x, np.sin(angle) + 0.2 * y],
        "A funnel": [x, y * np.exp(0.6 * x)],
        "A pair with heavy tails": [x, x + y] / np.sqrt(generator.chisquare(3, _ROWS) / 3),
        "A chain of three": [x, x + 0.7 * y, np.tanh(x + 0.7 * y) + 0.5 * z],
        "Three whose pairs are independent": [x, y, np.abs(z) * np.sign(x * y)],
    }[name]
    return np.column_stack([*own, generator.normal(size=(_ROWS, 50 - len(own)))])


def _block_lines() -> Lines:
    def line(name: str, draw: Draw, right: Columns, count: int = _SAMPLES, **how: Any) -> list[str]:
        hits: dict[Any, list[bool]] = {None: [], 5: []}
        for generator in _streams(name, count=count):
            rows = draw(generator)
            for budget, own in hits.items():
                own.append(_block(_fit(rows, generator, budget, **how)) == right)
        return [name, str(count), *map(_share, hits.values())]

    yield [f"Exactly the right block, with {_ROWS} rows", "Samples", "The default", "The GA, b = 5"]
    for size in (10, 100, 1000):
        draw: Draw = partial(
            design("J1", _CONFIG["designs"]["J1"] | {"dimension": size}).sample, _ROWS
        )
        yield line(f"J1, d = {size:,}", draw, (0, 1), _SAMPLES if size == 10 else 50)
    for name, size in {
        "A ring": 2,
        "A funnel": 2,
        "A pair with heavy tails": 2,
        "A chain of three": 3,
        "Three whose pairs are independent": 3,
    }.items():
        yield line(f"{name}, d = 50", partial(_shape, name), tuple(range(size)))
    for kind, draw in _INDEPENDENT.items():
        for words, scaling in _SCALINGS.items():
            yield line(f"No block: independent, {kind}{words}, d = 10", draw, (), scaling=scaling)


def _pair_lines() -> Lines:
    yield ["Exactly the right pair, with 300 rows", "Among 10 variables", "Among 100"]
    for name, draw in svs_cases.PAIRS.items():
        hits = (
            [_block(_fit(draw(own, size), own)) == (0, 1) for own in _streams(name, size)]
            for size in (10, 100)
        )
        yield [name, *map(_share, hits)]


def _independent_lines() -> Lines:
    yield ["Independent columns, with 300 to 600 rows", "No block", "p ≤ 0.05, with 99 shuffles"]
    for name, draw in svs_cases.INDEPENDENT.items():
        empty, rejected = [], []
        for generator in _streams("independent", name):
            rows, given = draw(generator)
            model = SVSKDE(random_state=generator).fit(rows, **given)
            empty.append(not _block(model))
            if "sample_weight" in given:
                mass = normalised(given["sample_weight"])
                chance = significance(rows, mass, None, (), 99, generator)
                rejected.append(chance.p_value(chance.strongest.log_p) <= 0.05)
        yield [name, _share(empty), _share(rejected) if rejected else ""]


def _coverage(size: int, count: int, generator: np.random.Generator) -> tuple[bool, float]:
    """Whether the interval at one new row holds the truth, smoothed by the model's own kernels."""
    rows = svs_cases.pair(generator, size, count + 1)
    model = _fit(rows[1:], generator, scaling=None)
    covariance = np.diag(
        1 + kernel_widths(model.tau_, model.bandwidth_, model.marginal_bandwidths_) ** 2
    )
    covariance[0, 1] = covariance[1, 0] = 0.7 * model.tau_[:2].all()
    ((low, high),) = model.density_interval(rows[:1])
    return low <= multivariate_normal(cov=covariance).pdf(rows[0]) <= high, high / low


def _interval_lines() -> Lines:
    yield ["Variables", "Rows", "The 95% interval covers", "Its high end over its low, median"]
    for size, count in ((2, 100), (4, 300), (10, 300), (10, 1000), (50, 300)):
        found = [
            _coverage(size, count, own) for own in _streams("interval", size, count, count=500)
        ]
        hits, ratios = zip(*found, strict=True)
        yield [str(size), f"{count:,}", _share(list(hits)), f"{np.median(ratios):.1f}"]


def _error_lines() -> Lines:
    yield ["Design", "Rows", "Mean ISE over the oracle's MISE"]
    for number, name in enumerate(("J1", "AR1"), 1):
        truth = design(name, _CONFIG["designs"][name])
        table = pd.read_csv(f"results/reference/tables/table{number}.csv")
        for count in (250, 500):
            oracle = table.query(f"N == {count} and quantity == 'mise_svs'").iloc[0]
            errors = []
            for generator in _streams(name, count):
                model = _fit(rows := truth.sample(count, generator), generator, scaling=None)
                ise = ExactIse(truth, rows, model.marginal_bandwidths_)
                errors.append(ise(model.tau_, model.bandwidth_))
            ratio = intervals.mean(np.array(errors) / (float(oracle["value"]) * oracle["scale"]))
            yield [name, str(count), f"{ratio.value:.3f} ({ratio.low:.3f} to {ratio.high:.3f})"]


def _real_lines() -> Lines:
    def method(scaling: str, **options: Any) -> Callable[[Array, int], Any]:
        return lambda rows, seed: _fit(rows, seed, scaling=scaling, **options).score_samples

    rivals = [f"the {name}{words}" for words in _SCALINGS for name in ("marginals", "GA")]
    yield ["Lead in held-out log density over", *rivals]
    settings = _CONFIG["comparison"]
    for name in settings["real"]:
        whole = decathlon_points() if name == "decathlon" else real_rows(name)
        rows, cells = prepared(name, whole, settings["most_rows"], _CONFIG["seed"]), []
        for scaling in _SCALINGS.values():
            methods = {
                "auto": method(scaling),
                "marginals": method(scaling, tau=[0] * rows.shape[1]),
                "GA": method(scaling, search="genetic"),
            }
            folds = settings["folds"]
            logs = held_out_logs(name, rows, methods, folds, folds, _CONFIG["seed"])
            table = logs.pivot_table("log_density", "row", "method")
            leads = (table["auto"] - table[rival] for rival in ("marginals", "GA"))
            cells += [f"{lead.mean():z.2f} ({lead.sem():.2f})" for lead in leads]
        yield [name, *cells]


def _rejects(rows: Array, scaling: str, generator: np.random.Generator) -> list[bool]:
    """For the automatic block, for the GA's, and for the strongest link anywhere."""
    mass = np.full(len(rows), 1 / len(rows))
    genetic = _fit(rows, generator, 5, scaling=scaling, bandwidth_grid="scott")
    models = _fit(rows, generator, scaling=scaling), genetic
    with serial_blas():
        chance = significance(rows, mass, scaling, (), _SHUFFLES, generator)
        links = [significance(rows, mass, scaling, _block(m), 0, generator).own for m in models]
    return [chance.p_value(link.log_p) <= 0.05 for link in [*links, chance.strongest]]


def _test_lines() -> Lines:
    def line(name: str, draw: Draw, scaling: str) -> list[str]:
        found = [_rejects(draw(own), scaling, own) for own in _streams("test", name)]
        return [name, *(_share(list(column)) for column in zip(*found, strict=True))]

    columns = "`p_value`, the default", "`p_value`, the GA, b = 5", "`strongest_p_value`"
    yield [f"p ≤ 0.05, with {_SHUFFLES} shuffles", *columns]
    yield line("Independent, normal", _INDEPENDENT["normal"], "standardize")
    for kind in ("skewed", "tied"):
        yield line(f"Independent, {kind}, whitened", _INDEPENDENT[kind], "zca-cor")
    white = fit_map(points := decathlon_points(), "zca-cor").forward(points)
    name = "Shuffled decathlon, with the audit's curve at 20%"
    yield line(name, lambda generator: planted(white, "curve", 0.2, generator)[0], "zca-cor")


def tables() -> Iterator[Lines]:
    yield from (_block_lines(), _pair_lines(), _independent_lines(), _error_lines())
    yield from (_real_lines(), _test_lines(), _interval_lines())
