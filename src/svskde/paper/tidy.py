"""The long form that all five tables share: that of resources/paper_values.csv."""

from collections.abc import Iterable

import pandas as pd

from svskde.io.atomic import StrPath, write_text

KEYS = ["table", "design", "N", "b", "generation", "quantity"]
# The power of ten in which each table prints its errors and LSCV values.
EXPONENTS = {1: -4, 2: -6, 3: -7, 4: -9, 5: -6}
_COUNTS = {"N": "Int64", "b": "Int64", "generation": "Int64"}


def subset_label(columns: Iterable[int]) -> str:
    """Positions as the paper's variable numbers.

    >>> subset_label([1, 7, 9])
    '2+8+10'
    """
    return "+".join(str(j + 1) for j in columns)


def is_scaled(quantity: str) -> bool:
    return quantity.startswith(("mise", "ise", "lscv"))


def tidy(number: int, values: pd.DataFrame) -> pd.DataFrame:
    """Put true values, and their S.D.s if any, into a table's columns and units."""
    table = values.assign(table=number).reindex(columns=[*KEYS, "value", "sd"]).astype(_COUNTS)
    scaled = table["quantity"].map(is_scaled)
    for column in ("value", "sd"):
        table.loc[scaled, column] = table.loc[scaled, column] / 10.0 ** EXPONENTS[number]
    table["scale"] = scaled.map({True: f"1e{EXPONENTS[number]}", False: "1"})
    return table.reset_index(drop=True)


def read_tidy(path: StrPath) -> pd.DataFrame:
    """Values stay text: one may be a subset, and a printed one's digits carry meaning."""
    return pd.read_csv(path, dtype=_COUNTS | {"value": str, "sd": str, "scale": str})


def read_csv(path: StrPath) -> pd.DataFrame:
    """Read a result file back to the last bit."""
    text = dict.fromkeys(["subset", "tau", "label"], str)
    options = {"keep_default_na": False, "na_values": [""], "float_precision": "round_trip"}
    return pd.read_csv(path, dtype=text, **options)


def write_csv(path: StrPath, table: pd.DataFrame) -> None:
    write_text(path, table.to_csv(index=False, lineterminator="\n"))
