"""Which rules and settings lead to a file, as the workflow's graph has it."""

from collections.abc import Callable, Iterable
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any, TypedDict

from svskde.research.running.receipts import real_inputs

_PRINTED = "paper_values.csv"


class Origin(TypedDict):
    #: In an order in which they can run, each with the name of its script.
    rules: dict[str, str]
    #: Each pair of those rules in which the first feeds the second.
    edges: list[tuple[str, str]]
    #: Those that draw random numbers.
    seeded: list[str]
    settings: list[str]
    #: Whether the paper's printed values enter it.
    uses_printed: bool
    #: What the last rule says that it makes.
    purpose: str


def computed_by(origin: Origin) -> tuple[str, str]:
    """The last rule that computes, and its script. join.py only puts parts together."""
    return [step for step in origin["rules"].items() if step[1] != "join.py"][-1]


def job_words(job: Any) -> set[str]:
    """What tells a job from the others of its rule."""
    return {word for word in (*job.wildcards, *job.params) if isinstance(word, str)}


def origins(
    jobs: Iterable[Any], files: Iterable[str], settings_of: Callable[[Any], set[str]]
) -> dict[str, Origin]:
    """The origin of each of `files` that one of Snakemake's `jobs` makes."""
    maker = {str(file): job for job in jobs for file in job.output}
    settings_of = cache(settings_of)

    @cache
    def feeders(job: Any) -> list[Any]:
        return [maker[file] for file in real_inputs(job) if file in maker]

    @cache
    def reads_printed(job: Any) -> bool:
        return any(str(file).endswith(_PRINTED) for file in job.input)

    def origin(last: Any) -> Origin:
        needs: dict[Any, list[Any]] = {}
        waiting = [last]
        while waiting:
            if (job := waiting.pop()) not in needs:
                needs[job] = feeders(job)
                waiting += needs[job]
        rules = {job.rule.name: job.rule for job in TopologicalSorter(needs).static_order()}
        return {
            "rules": {name: Path(rule.script).name for name, rule in rules.items()},
            "edges": sorted(
                {(one.rule.name, job.rule.name) for job in needs for one in needs[job]}
            ),
            "seeded": [name for name, rule in rules.items() if "seed" in dict(rule.params.items())],
            "settings": sorted({key for job in needs for key in settings_of(job)}),
            "uses_printed": any(map(reads_printed, needs)),
            "purpose": last.rule.docstring.strip(),
        }

    return {file: origin(maker[file]) for file in map(str, files) if file in maker}
