"""Writing a benchmark's tables into a page of the docs."""

import os
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from svskde.files.atomic import write_text
from svskde.research.paper.tables import markdown_table

Lines = Iterable[list[str]]


def _shown(lines: Lines) -> str:
    kept = []
    for line in lines:
        print(" | ".join(line), flush=True)
        kept.append(line)
    return markdown_table(kept)


def _machine(packages: Sequence[str]) -> str:
    from llvmlite.binding import get_host_cpu_name

    return (
        f"Measured on {os.cpu_count()} cores of an {platform.machine()} CPU "
        f"({get_host_cpu_name()}), with Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in packages)}.\n"
    )


def rewrite(page: Path, part: str, tables: Iterable[Lines], packages: Sequence[str]) -> None:
    """Replace what stands between the part's two comments."""
    text = "\n".join([_machine(packages), *map(_shown, tables)])
    start, end = f"<!-- make bench: {part} -->\n", "<!-- make bench: end -->"
    before, rest = page.read_text("utf-8").split(start)
    write_text(page, f"{before}{start}\n{text}\n{rest[rest.index(end) :]}")
