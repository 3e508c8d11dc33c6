"""A verdict for each claim that the paper makes in words, and how it fares under other readings."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import partial

import pandas as pd

from svskde.audit.readings import ANY, CHOICES, Reading
from svskde.audit.results import NotRunError, Results
from svskde.audit.robustness import robustness
from svskde.audit.rules import decathlon, simulation, theory
from svskde.audit.rules.finding import Finding

_STRADDLES = " The interval straddles a threshold, so more data could change this verdict."
_NUMBERS = ["statistic", "low", "high"]


@dataclass(frozen=True)
class Claim:
    text: str
    rule: Callable[[Results], Finding]


_THEORY = {
    "oracle_j1": Claim(
        "With ideal settings, SVS beats the full KDE on J1 at every N.", theory.oracle_j1
    ),
    "oracle_ar1": Claim(
        "With ideal settings on AR1, its lead fades as N and the subset grow.", theory.oracle_ar1
    ),
    "theorem_1": Claim(
        "Theorem 1 gives the bias (read with h²/τ on each axis).", partial(theory.formula, "bias")
    ),
    "theorem_2": Claim("Theorem 2 gives the variance.", partial(theory.formula, "variance")),
    "theorem_3": Claim(
        "Theorem 3 gives the MISE's rate, where its assumption A5 holds.", theory.rate
    ),
    "theorem_4": Claim("Theorem 4: the estimate is asymptotically normal.", theory.normal),
}
_SIMULATION = {
    "beats_full_j1": Claim(
        "Fitted by the GA, SVS beats the full KDE on J1.", partial(simulation.beats, "J1", "full")
    ),
    "beats_full_ar1": Claim(
        "Fitted by the GA, SVS beats the full KDE on AR1.", partial(simulation.beats, "AR1", "full")
    ),
    "beats_plain_ppde_j1": Claim(
        "SVS beats PPDE on J1, read as a plain PPDE.",
        partial(simulation.beats, "J1", "ppde_plain"),
    ),
    "beats_ppde_j1": Claim(
        "SVS beats PPDE on J1, read as our stronger PPDE.", partial(simulation.beats, "J1", "ppde")
    ),
    "beats_gaussian_j1": Claim(
        "SVS beats PPDE on J1, read as the Gaussian that PPDE starts from.",
        partial(simulation.beats, "J1", "gaussian"),
    ),
    "ppde_wins_ar1": Claim("PPDE beats SVS on AR1.", simulation.loses_to_ppde),
    "selects_subset": Claim(
        "With a small b, SVS reliably selects the right subset on J1.", simulation.selects
    ),
    "spreads_with_n": Claim(
        "On AR1, sharpness spreads over more variables as N grows.", simulation.spreads
    ),
    "search_works": Claim(
        "The GA is an efficient way to find the best τ.", simulation.search_works
    ),
    "budget_grows": Claim("Conjecture: the best budget b grows with N.", simulation.budget_grows),
}
_DECATHLON = {
    "decathlon_runs": Claim(
        "The GA keeps finding long jump, pole vault and 1500 m.", decathlon.same_subset
    ),
    "decathlon_stable": Claim(
        "Those three events are a stable feature of the data.", decathlon.stable
    ),
    "decathlon_dependent": Claim(
        "Those three events stay dependent after whitening.", decathlon.dependent
    ),
    "decathlon_improves": Claim(
        "The joint block improves the decathlon density estimate.", decathlon.improves
    ),
}
CLAIMS = _THEORY | _SIMULATION | _DECATHLON


def _readings(key: str, results: Results) -> Iterator[tuple[Reading, bool]]:
    """Each reading that bears on this claim, and whether the printed tables rule it out."""
    if key in _THEORY:
        yield Reading(), False
        return
    screen = results.whole("screening")
    for _, row in screen[(screen["data"] != ANY) == (key in _DECATHLON)].iterrows():
        yield Reading(*row[CHOICES]), row["ruled_out"]


def reading_verdicts(results: Results) -> pd.DataFrame:
    """A row for each claim, and each reading under which its study ran."""
    records = []
    for key, claim in CLAIMS.items():
        for reading, ruled_out in _readings(key, results):
            with suppress(NotRunError):
                found = claim.rule(results.under(reading))
                outcome = *astuple(found.statistic), found.verdict, found.straddles, ruled_out
                records.append((key, *reading, *outcome))
    columns = ["claim", *CHOICES, *_NUMBERS, "verdict", "straddles", "ruled_out"]
    return pd.DataFrame(records, columns=columns)


def claim_verdicts(results: Results, readings: pd.DataFrame) -> pd.DataFrame:
    """Under the reading of `results`. `readings` is what `reading_verdicts` gives."""
    records = []
    for key, claim in CLAIMS.items():
        record: dict[str, object] = {"key": key, "claim": claim.text}
        try:
            found = claim.rule(results)
        except NotRunError:
            record |= {
                "verdict": "not run",
                "evidence": "The results that it needs were not built.",
            }
        else:
            record |= dict(zip(_NUMBERS, astuple(found.statistic), strict=True))
            record |= {
                "verdict": found.verdict,
                "evidence": found.evidence + _STRADDLES * bool(found.straddles),
                "straddles": found.straddles,
            }
            record |= robustness(found.verdict, readings[readings["claim"] == key], results.reading)
        records.append(record)
    columns = ["key", "claim", "verdict", "statistic", "evidence", "low", "high", "straddles"]
    return pd.DataFrame(records).reindex(columns=[*columns, "survives", "turned_by", "robustness"])
