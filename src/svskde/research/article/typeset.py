"""PDFs from a Typst template. Values travel as JSON, so none is ever read as markup."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import typst

_TEMPLATES = Path(__file__).with_name("templates")


def typeset(template: str, content: Mapping[str, Any], files: Iterable[Path]) -> bytes:
    """The template finds `content` in content.json, and each of `files` by its name."""
    with tempfile.TemporaryDirectory() as scratch:
        for file in (_TEMPLATES / template, *files):
            shutil.copyfile(file, Path(scratch, file.name))
        Path(scratch, "content.json").write_text(json.dumps(content), "utf-8")
        # With Typst's own fonts alone, every machine sets the same pages.
        return typst.compile(str(Path(scratch, template)), ignore_system_fonts=True)


def equation_svg(source: str) -> bytes:
    """One of our own equations, in Typst's notation."""
    page = f"#set page(width: auto, height: auto, margin: 4pt)\n$ {source} $"
    return typst.compile(page.encode(), format="svg", ignore_system_fonts=True)
