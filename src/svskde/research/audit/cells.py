"""The cells that the GA fills in Tables 3 to 5, as printed and as we replicate them."""

import pandas as pd

from svskde.numerics.types import Array
from svskde.research.audit.values import last_digit, sd_digit
from svskde.research.paper import histories

CELL = ["design", "N", "b", "generation", "quantity"]
# The runs behind each printed mean.
PRINTED_RUNS = 10


def searched_cells(table: pd.DataFrame) -> pd.DataFrame:
    """From a tidy table of text: `value` and `sd` in true units, with their last digits' worth."""
    cells = table[table["b"].notna()]
    numbers = {
        "value": cells["value"].astype(float),
        "sd": cells["sd"].astype(float),
        "value_unit": cells["value"].map(last_digit),
        "sd_unit": [sd_digit(*pair) for pair in zip(cells["sd"], cells["value"], strict=True)],
    }
    scaled = pd.DataFrame(numbers).mul(cells["scale"].astype(float), axis=0)
    return cells[["table", *CELL]].join(scaled)


def printed_tau(paper: pd.DataFrame) -> Array:
    """The last means of τ in Table 5, rounded."""
    printed = paper[(paper["table"] == 5) & paper["quantity"].str.startswith("tau_")]
    return histories.final(printed)["value"].astype(float).round().to_numpy(int)
