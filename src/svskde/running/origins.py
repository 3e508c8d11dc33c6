"""Which rules lead to a file, as the workflow's graph has it."""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from typing import Any, TypedDict


class Origin(TypedDict):
    """Rules in an order in which they can run, and those of them that draw random numbers."""

    rules: list[str]
    seeded: list[str]


def origins(jobs: Iterable[Any], files: Iterable[str]) -> dict[str, Origin]:
    """The origin of each of `files` that one of Snakemake's `jobs` makes."""
    maker = {str(file): job for job in jobs for file in job.output}

    def origin(last: Any) -> Origin:
        needs: dict[Any, list[Any]] = {}
        waiting = [last]
        while waiting:
            if (job := waiting.pop()) not in needs:
                needs[job] = [maker[file] for file in map(str, job.input) if file in maker]
                waiting += needs[job]
        rules = {job.rule.name: job.rule for job in TopologicalSorter(needs).static_order()}
        seeded = [name for name, rule in rules.items() if "seed" in dict(rule.params.items())]
        return {"rules": list(rules), "seeded": seeded}

    return {file: origin(maker[file]) for file in map(str, files) if file in maker}
