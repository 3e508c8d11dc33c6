"""What the article and the report open with: the verdict in three sentences, and its limits."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import pandas as pd

from svskde.audit.claims import CLAIMS
from svskde.audit.results import Results
from svskde.audit.rules.finding import listed
from svskde.audit.writing.notes import named_tables, table5

SUBJECT = (
    "Kiheiji Nishida's sparse variable sharpening (SVS) estimates a density as one joint kernel "
    "density estimate (KDE) over a few variables, times one-variable KDEs of the rest. A genetic "
    "algorithm (GA) picks the variables. The paper tries it on two simulated designs, J1 and AR1, "
    "against the full KDE and projection pursuit (PPDE), and on decathlon results, where it "
    "singles out three of the ten events. We rebuilt it from the text, without the author's "
    "code or seeds."
)
# Claims that are named in the verdict if all of their checks hold.
_MAIN_CLAIMS = {
    "the four theorems (one amended)": ("theorem_1", "theorem_2", "theorem_3", "theorem_4"),
    "SVS's lead over the full KDE on both designs": ("beats_full_j1", "beats_full_ar1"),
}
# These are only compared with the config, so that a reader is told of any other setting.
_STATED_IN_THE_PAPER = {
    "designs.J1.dimension": 10,
    "designs.J1.sigma": 0.6,
    "designs.J1.separation": 1.2,
    "designs.J1.correlations": [0.7, 0.7, -0.7],
    "designs.AR1.dimension": 10,
    "designs.AR1.rho": 0.4,
    "svs.n_runs": 10,
    "svs.population_size": 50,
    "svs.generations": 100,
    "svs.crossover_rate": 0.5,
    "svs.mutation_rate": 0.05,
    "svs.elite_fraction": 0.1,
    "simulation.sizes": [250, 500],
    "simulation.table_budgets": [5, 10],
    "decathlon.budget": 10,
    "decathlon.crossover_rate": 0.475,
}
_OUR_DEFAULTS = {
    "svs.bandwidth_grid": "scott",
    "svs.mutation": "uniform",
    "svs.marginal_bandwidth": "nrd",
    "decathlon.reading": "points",
    "decathlon.whitening": "zca-cor",
}


def _agreeing(verdicts: pd.Series) -> str:
    agreeing = verdicts.isin(["exact", "consistent"])
    return f"all {len(verdicts)}" if agreeing.all() else f"{agreeing.sum()} of {len(verdicts)}"


def _on_values(results: Results) -> str:
    values = results.whole("values")
    run = values[values["verdict"] != "not run"]
    computed, random = run.loc[run["table"] <= 2, "verdict"], run.loc[run["table"] > 2, "verdict"]
    parts = [f"{_agreeing(computed)} computed values match ours"] * bool(len(computed))
    if len(random):
        parts.append(
            f"{_agreeing(random)} that rest on random draws lie in our 95% ranges or match"
        )
    if left_out := len(values) - len(run):
        parts.append(f"{left_out} of the {len(values)} printed values were not run")
    text = f"In the paper's tables, {', and '.join(parts)}"
    tests = results.whole("joint").query("source == 'paper'")
    for word, outcome in (("rejects", "rejected"), ("is borderline on", "borderline")):
        if len(tables := tests.loc[tests["verdict"] == outcome, "table"]):
            text += f"; a joint test {word} {named_tables(tables)}"
    return " ".join([f"{text}.", *table5(results)[:1]])


def _that(keys: pd.Index, last: str) -> str:
    *first, final = (f"that {CLAIMS[key].brief}" for key in keys)
    return f"{', '.join(first)}, {last} {final}" if first else final


def verdict(results: Results) -> list[str]:
    """What reproduces: the values, the claims that hold, and those that are not shown."""
    verdicts = results.whole("claims").query("origin == 'paper'").set_index("key")["verdict"]
    supported, mixed, unsupported = (
        verdicts.index[verdicts == name] for name in ("supported", "mixed", "not supported")
    )
    holding = (
        f"Of its {(verdicts != 'not run').sum()} claims, {len(supported)} "
        f"{'is' if len(supported) == 1 else 'are'} supported"
    )
    if named := [name for name, keys in _MAIN_CLAIMS.items() if set(keys) <= set(supported)]:
        holding += f", among them {listed(named)}"
    if len(mixed):
        holding += f"; the evidence is mixed {_that(mixed, 'and')}"
    failing = "No claim that we checked is left without support."
    if len(unsupported):
        failing = f"Our evidence does not show {_that(unsupported, 'or')}."
    return [_on_values(results), f"{holding}.", failing]


def _departures(config: Mapping[str, Any], expected: Mapping[str, Any]) -> str:
    actual = {
        key: reduce(lambda part, name: part[name], key.split("."), config) for key in expected
    }
    return "; ".join(
        f"{key} is {actual[key]}, not {value}"
        for key, value in expected.items()
        if actual[key] != value
    )


def notices(results: Results, config: Mapping[str, Any]) -> list[str]:
    """Why this build's verdict may not be one on the paper. The default build has none."""
    found = []
    if changes := _departures(config, _STATED_IN_THE_PAPER):
        found.append(
            f"This build does not use the paper's settings: {changes}. Its verdicts hold for these "
            "settings alone, and a value that differs says nothing against the paper."
        )
    if changes := _departures(config, _OUR_DEFAULTS):
        found.append(
            f"This build settles what the paper leaves open unlike our defaults: {changes}. A "
            "value may differ for that reason alone."
        )
    if "table5" not in results:
        found.append(
            "The decathlon data were not found, so Table 5, Figure 3 and the claims about them "
            "were not run."
        )
    return found
