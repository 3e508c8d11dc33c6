"""Links from a page in results/ to the code and the settings, as they lie in the repository."""

from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import yaml

from svskde.research.running.config import SCHEMA
from svskde.research.running.defaults import default_settings
from svskde.research.running.places import PACKAGE
from svskde.research.running.rule_text import RuleText
from svskde.research.running.sources import imported

# Nearly every script uses these, and they decide no result.
_PLUMBING = ("files/", "research/running/", "research/paper/tidy.py")


def _key_lines(node: yaml.Node, prefix: str = "") -> Iterator[tuple[str, int]]:
    for name, value in node.value if isinstance(node, yaml.MappingNode) else ():
        yield prefix + name.value, name.start_mark.line + 1
        yield from _key_lines(value, f"{prefix}{name.value}.")


def link(text: str, path: str, line: int | None = None) -> str:
    return f"[`{text}`](../{path}{f'#L{line}' if line else ''})"


def module_link(module: str) -> str:
    return link(module, f"src/svskde/{module}")


def function_link(function: Callable[..., Any]) -> str:
    module = function.__module__.removeprefix("svskde.").replace(".", "/")
    return f"`{function.__name__}` in {module_link(f'{module}.py')}"


def in_sections(keys: Collection[str], every_key: Collection[str]) -> list[str]:
    """A section stands for its keys if all of them are there.

    >>> in_sections(["a.x", "b.x", "b.y.z"], ["b.x", "b.y.z", "a.x", "a.y"])
    ['b', 'a.x']
    """

    def widest(key: str) -> str:
        section = key.rpartition(".")[0]
        others = (other for other in every_key if other.startswith(f"{section}."))
        return widest(section) if section and all(other in keys for other in others) else key

    return list(dict.fromkeys(widest(key) for key in every_key if key in keys))


class Links:
    """`home` holds the Snakefile."""

    def __init__(self, home: Path) -> None:
        self._home, self._rules = home, RuleText(home).rules
        self._lines = dict(_key_lines(yaml.compose((home / "config.yaml").read_text("utf-8"))))

    def rules(self, names: Iterable[str]) -> list[str]:
        return [link(name, self._rules[name].file, self._rules[name].line) for name in names]

    def scripts(self, names: Iterable[str]) -> list[str]:
        return [link(name, f"workflow/scripts/{name}") for name in dict.fromkeys(names)]

    def modules(self, scripts: Iterable[str]) -> list[str]:
        """What these scripts call in the library."""
        paths = (p for name in scripts for p in imported(self._home / "workflow/scripts" / name))
        modules = sorted({path.relative_to(PACKAGE).as_posix() for path in paths})
        return [module_link(module) for module in modules if not module.startswith(_PLUMBING)]

    def settings(self, keys: Collection[str]) -> list[str]:
        shown = in_sections(keys, default_settings(self._home / SCHEMA))
        return [link(key, "config.yaml", self._lines.get(key)) for key in shown]
