"""Filling the prose templates. They are Markdown, with named values and guarded passages.

A passage between ``{% given condition %}`` and ``{% endgiven %}`` is true only for some results.
It is left out if its condition is false, or if a result that it names was not built.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from jinja2 import Environment, PackageLoader, StrictUndefined, nodes
from jinja2.ext import Extension
from jinja2.parser import Parser

from svskde.files import escape
from svskde.research.audit import formats
from svskde.research.audit.results import NotRunError


class Markdown(str):
    """Text that is Markdown already. Any other value is escaped, and so stays text."""


class FalseStatementError(ValueError):
    """The results contradict a passage that was written for them."""


class _UnmetError(Exception):
    pass


class _Given(Extension):
    tags: ClassVar[set[str]] = {"given"}  # type: ignore[misc]

    def parse(self, parser: Parser) -> nodes.Node:
        line = next(parser.stream).lineno
        is_bare = parser.stream.current.type == "block_end"
        condition = nodes.Const(True) if is_bare else parser.parse_expression()
        body = parser.parse_statements(("name:endgiven",), drop_needle=True)
        # The condition is tested inside the call, since it too may name a missing result.
        test = nodes.ExprStmt(self.call_method("_require", [condition]))
        call = self.call_method("_passage", [nodes.Const(f"{parser.name}, line {line}")])
        return nodes.CallBlock(call, [], [], [test, *body]).set_lineno(line)

    def _require(self, holds: object) -> None:
        if not holds:
            raise _UnmetError

    def _passage(self, place: str, caller: Callable[[], str]) -> str:
        try:
            return caller()
        except (_UnmetError, NotRunError):
            self.environment.globals["left_out"].append(place)  # type: ignore[attr-defined]
            return ""


def _as_text(value: Any) -> str:
    return value if isinstance(value, Markdown) else escape.markdown(str(value))


def _as_code(name: str) -> Markdown:
    """Between backticks nothing can be escaped, so only a plain name passes."""
    return Markdown(re.sub(r"[^\w-]", "", name))


class Prose:
    """The templates, with one set of values. `left_out` lists the passages that were."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.left_out: list[str] = []
        self._environment = Environment(
            loader=PackageLoader("svskde.research.article", "templates/prose"),
            extensions=[_Given],
            trim_blocks=True,
            lstrip_blocks=True,
            undefined=StrictUndefined,
            finalize=_as_text,
            # Markdown's headings use {# for their names.
            comment_start_string="<!--",
            comment_end_string="-->",
        )
        self._environment.filters |= formats.FILTERS | {"code": _as_code}
        self._environment.globals.update(values, left_out=self.left_out, block=self.block)

    def page(self, template: str, **values: Any) -> Markdown:
        return Markdown(self._environment.get_template(template).render(values))

    def block(self, template: str, name: str, **values: Any) -> Markdown:
        """One block of a template, as a paragraph."""
        found = self._environment.get_template(template)
        text = "".join(found.blocks[name](found.new_context(values)))
        return Markdown(" ".join(text.split()))

    def insist(self) -> None:
        """For the results that the prose was written for: none of it may be left out."""
        if self.left_out:
            raise FalseStatementError(
                "The results no longer bear out these passages in "
                "src/svskde/research/article/templates/prose/. "
                f"Rewrite them: {'; '.join(dict.fromkeys(self.left_out))}."
            )
