"""The errata, remarks and open points as a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from svskde.research.article import document
from svskde.research.article.prose import Prose
from svskde.research.article.values import result_values
from svskde.research.audit.results import Results

# By the name of its heading in errata.md.
_KINDS = {"errata": "erratum", "remarks": "remark", "open": "open point"}


def errata(results: Results, config: Mapping[str, Any]) -> pd.DataFrame:
    records, kind = [], None
    for node in document.parse(Prose(result_values(results)).page("errata.md", config=config)):
        if node["type"] == "heading":
            kind = _KINDS.get(node["name"])
        elif kind and node["parts"][0]["type"] == "strong":
            point, evidence = (
                document.plain_text(p) for p in (node["parts"][:1], node["parts"][1:])
            )
            records.append((kind, point.removesuffix("."), evidence))
    return pd.DataFrame(records, columns=["kind", "point", "evidence"])
