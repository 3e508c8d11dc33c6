"""The default settings, and the notice on a result that was built with others."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any, NamedTuple

import yaml

# The sections of the config that bear on each part of the results.
PAPER_SECTIONS = "seed", "designs", "svs", "oracle", "simulation", "baselines", "decathlon"
AUDIT_SECTIONS = *PAPER_SECTIONS, "studies"
DATASET_SECTIONS = "seed", "svs", "decathlon"
COMPARISON_SECTIONS = "seed", "designs", "simulation", "studies", "comparison"
_MOST_NAMED = 5


class Change(NamedTuple):
    key: str
    default: Any
    value: Any


def _defaults(schema: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, own in schema.get("properties", {}).items():
        if own.get("default", {}) == {}:
            yield from _defaults(own, f"{prefix}{name}.")
        else:
            yield prefix + name, own["default"]


@cache
def default_settings(schema: Path) -> dict[str, Any]:
    """By dotted key. They come from the schema, because a user may have edited config.yaml."""
    return dict(_defaults(yaml.safe_load(schema.read_text("utf-8"))))


def value_of(config: Mapping[str, Any], key: str) -> Any:
    return reduce(lambda part, name: part[name], key.split("."), config)


def changes(config: Mapping[str, Any], schema: Path, sections: Collection[str]) -> list[Change]:
    return [
        Change(key, default, value)
        for key, default in default_settings(schema).items()
        if key.partition(".")[0] in sections and (value := value_of(config, key)) != default
    ]


def as_yaml(value: Any) -> str:
    """A value as --config takes it.

    >>> as_yaml("wide"), as_yaml({"low": 0.1, "count": 3})
    ('wide', '{low: 0.1, count: 3}')
    """
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10**6)[1:-2]


def notice(changed: Sequence[Change]) -> str:
    """One sentence, or none under the default settings."""
    named = [f"{each.key} = {as_yaml(each.value)}" for each in changed]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED - 1 :] = [f"and {len(named) - _MOST_NAMED + 1} more"]
    return f"Not the default settings: {'; '.join(named)}." if named else ""
