"""What the audit's page and the comparison's share: figures, and where each result came from."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from svskde.files.pages import data_uri
from svskde.research.paper.tidy import name_of
from svskde.research.running.origins import Origin


def formatted(form: str, values: pd.Series) -> pd.Series:
    return values.map(form.format, na_action="ignore")


def with_error(values: pd.Series, errors: pd.Series, form: str = "{:+.2f}") -> pd.Series:
    return formatted(form, values) + " ± " + formatted(form.replace("+", ""), errors)


def plain_headers(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=lambda name: name.replace("_", " "))


def caption_texts(files: Iterable[str]) -> dict[str, str]:
    """A figure's caption is in a file of the same stem."""
    return {path.stem: " ".join(path.read_text("utf-8").split()) for path in map(Path, files)}


def _trace(table: Path, origins: Mapping[str, Origin]) -> dict[str, Any]:
    """A table's data, and how to rebuild it with its figure if it has one."""
    picture = table.with_suffix(".png").as_posix()
    target = picture if picture in origins else table.as_posix()
    return {
        **origins[target],
        "path": table.as_posix(),
        "data": data_uri(table.read_bytes(), "text/csv"),
        "command": f"snakemake --cores 8 {target}",
    }


def exhibits(
    origins: Mapping[str, Origin], captions: Iterable[str], config: Mapping[str, Any], notice: str
) -> dict[str, Any]:
    """The values that the macros of exhibits.html need, by the result's name.

    `origins` names the page's results.
    """
    paths = [Path(file) for file in origins]
    texts = caption_texts(captions)
    return {
        "pictures": {
            name_of(path): {
                "image": data_uri(path.read_bytes(), "image/png"),
                "caption": texts.get(path.stem, ""),
            }
            for path in paths
            if path.suffix == ".png"
        },
        "traces": {name_of(path): _trace(path, origins) for path in paths if path.suffix == ".csv"},
        "notice": notice,
        "seed": config["seed"],
        "config": yaml.safe_dump(dict(config), sort_keys=False, default_flow_style=None),
    }
