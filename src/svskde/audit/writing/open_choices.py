"""What the paper leaves open, how this build settles it, and what we would ask the author."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from svskde.audit.readings import ANY, GIVEN
from svskde.audit.results import Results
from svskde.audit.rules.finding import listed

# A choice's name, what the paper says, and what each answer means.
_CHOICES = {
    "grid": (
        "Joint bandwidth",
        "It is the best for each τ, but no grid or optimiser is named.",
        {
            "scott": "ten steps around Scott's rule",
            "scott_scaled": "those times the data's S.D.",
            "wide": "a wide, fixed grid",
        },
    ),
    "mutation": (
        "Mutation",
        "A new gene comes from the best chromosome.",
        {"elite": "as printed", "uniform": "any variable, unlike the text"},
    ),
    "marginals": (
        "Marginal bandwidths",
        "They are fixed first, by no stated rule.",
        {"nrd": "Scott's rule", "nrd0": "Silverman's rule", "lscv": "cross-validation"},
    ),
    "data": (
        "Decathlon data",
        "It names one table of the R package scar, and gives the row count of another.",
        {
            "points": "that many athletes, in points",
            "marks": "in seconds and metres",
            "all_marks": "the whole named table",
        },
    ),
    "whitening": ("Whitening", "It cites a survey of five, and names none.", {}),
}
QUESTIONS = [
    "Which mutation step produced the tables? Does a new gene come from the best chromosome, as "
    "printed, or from all variables?",
    "Over which values was the joint bandwidth searched, and were they scaled to the data?",
    "How were the marginal bandwidths set?",
    "How was the full KDE's bandwidth chosen in Tables 3 and 4, and was there an upper limit?",
    "How was PPDE fitted: how were its directions found, and its ridge functions smoothed?",
    "Which table of scar was analysed, in which units, and with which whitening?",
    "Is g* meant as the product of f's own marginals? Is Theorem 1's second moment meant for each "
    "axis, and is assumption A5 meant to cover AR1?",
    "Are the code, the samples or the seeds available? With them, the random values could be "
    "compared digit by digit.",
]


def choices_table(results: Results) -> pd.DataFrame:
    readings, records = results.whole("readings"), []
    for choice, (name, text, meanings) in _CHOICES.items():
        own = getattr(results.reading, choice)
        tried = [answer for answer in readings[choice].unique() if answer not in (own, ANY)]
        meanings = meanings | {GIVEN: "as in the config"}
        ours, *others = (f"{a} ({meanings[a]})" if a in meanings else a for a in [own, *tried])
        if (readings[choice] == ANY).all():
            ours = "not run"
        records.append((name, text, ours, ", ".join(others)))
    return pd.DataFrame(records, columns=["Choice", "The paper", "Our reading", "Also tried"])


def _values(numbers: Any) -> str:
    return listed(map(str, numbers))


def settings(config: Mapping[str, Any]) -> dict[str, str]:
    """The sizes of this build, in sentences."""
    j1, ar1, svs = config["designs"]["J1"], config["designs"]["AR1"], config["svs"]
    simulation, studies = config["simulation"], config["studies"]
    larger = min(studies["table_samples"], studies["samples"])
    fewer = len(simulation["table_budgets"]) > 1 and larger < studies["samples"]
    fewest = min(larger if fewer else studies["samples"], studies["decathlon_repeats"])
    # The range of n replications holds a further one (n - 1) / (n + 1) of the time.
    held = (fewest - 1) / (fewest + 1)
    return {
        "designs": (
            f"Here J1 has {j1['dimension']} variables, and AR1 has {ar1['dimension']} with "
            f"ρ = {ar1['rho']}. Samples have N = {_values(simulation['sizes'])} rows, and are "
            f"fitted with b = {_values(simulation['table_budgets'])}. Each fit has {svs['n_runs']} "
            f"runs of the GA, with {svs['population_size']} chromosomes and {svs['generations']} "
            f"generations. The decathlon analysis takes b = {config['decathlon']['budget']}."
        ),
        "replications": (
            f"We repeat Tables 3 and 4 on {studies['samples']} independent samples"
            + f" ({larger} for any larger b)" * fewer
            + f" and, given its data, Table 5 with {studies['decathlon_repeats']} further sets of "
            f"runs. All random numbers derive from the seed {config['seed']}."
            + (
                f" The range of only {fewest} replications holds {held:.0%} of right values, and "
                "not 95%, so more of them differ by chance."
            )
            * (held < 0.95)
        ),
    }
