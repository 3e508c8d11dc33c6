"""Which readings the printed tables rule out."""

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from svskde.research.audit import intervals
from svskde.research.audit.cells import CELL, PRINTED_RUNS, searched_cells
from svskde.research.audit.joint import LEVEL
from svskde.research.audit.readings import ANY, CHOICES
from svskde.research.audit.studies.controls import CORRECT
from svskde.research.paper import histories


def _across_samples(values: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """A printed mean comes from one more sample, so it should vary as ours do."""
    shared = values.loc[values["quantity"] == "lscv", "b"].min()  # The b that every reading has.
    own = values[(values["source"] == CORRECT) & (values["b"] == shared)]
    own = own.groupby([*CHOICES, *CELL], sort=False)["value"].agg(
        ours="mean", spread="std", n="size"
    )
    cells = own.reset_index().merge(printed)
    return cells.assign(error=cells["spread"] * np.sqrt(1 + 1 / cells["n"]), freedom=cells["n"] - 1)


def _across_runs(means: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """On the decathlon data only the runs differ: Student's test of two means."""
    own = means.rename(columns={"value": "ours", "sd": "spread"})
    # N is left out of the match, since one reading of the data has other rows.
    cells = own.drop(columns="N").merge(printed)
    freedom = cells["runs"] + PRINTED_RUNS - 2
    squares = (cells["runs"] - 1) * cells["spread"].fillna(0) ** 2 + (PRINTED_RUNS - 1) * cells[
        "sd"
    ] ** 2
    error = np.sqrt(squares / freedom * (1 / cells["runs"] + 1 / PRINTED_RUNS))
    return cells.assign(error=error, freedom=freedom)


def _ending(endings: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """One more cell: that all printed runs end on one subset, with its chance turned into a z."""
    last = histories.final(cells[cells["quantity"].str.startswith("tau_")])
    variables = last.loc[last["value"] > 0, "quantity"].unique()
    subset = "+".join(name.removeprefix("tau_") for name in variables)
    own = endings.assign(share=endings["share"].where(endings["subset"] == subset, 0))
    own = own.groupby(CHOICES, sort=False).agg(share=("share", "sum"), runs=("of", "first"))
    chances = [intervals.share(*row).high ** PRINTED_RUNS for row in own.itertuples(index=False)]
    own = own.assign(value=-ndtri(np.divide(chances, 2))).reset_index()
    fixed = {"ours": 0, "error": 1, "value_unit": 0, "freedom": np.inf, "quantity": "subset"}
    return (
        last.drop_duplicates(CHOICES)[[*CHOICES, "table", "N", "generation"]]
        .merge(own)
        .assign(**fixed)
    )


def _worst_cells(cells: pd.DataFrame) -> pd.DataFrame:
    z = (cells["value"] - cells["ours"]) / np.hypot(cells["error"], cells["value_unit"])
    counts = cells.groupby(CHOICES)["value"].transform("size")
    # The joint test's level, shared out over the cells.
    cells = cells.assign(z=z, limit=-stdtrit(cells["freedom"], LEVEL / 2 / counts))
    # Late generations repeat each other. Rounding picks the same one of them on every machine.
    worst = cells.iloc[np.argsort(-(z.abs() / cells["limit"]).round(6), kind="stable")]
    return worst.drop_duplicates(CHOICES)[
        [*CHOICES, "table", "N", "generation", "quantity", "z", "limit"]
    ]


def screening(
    paper: pd.DataFrame, across: pd.DataFrame, decathlon: tuple[pd.DataFrame, pd.DataFrame] | None
) -> pd.DataFrame:
    """Each reading, with the printed mean that lies furthest from it, in standard errors.

    `decathlon` holds the endings and the cells of each reading's runs.
    """
    printed = searched_cells(paper)
    compared = [(across[across["grid"] != ANY], _across_samples(across, printed))]
    if decathlon is not None:
        endings, means = decathlon
        cells = _across_runs(means, printed)
        compared.append((means, pd.concat([cells, _ending(endings, cells)], ignore_index=True)))
    table = pd.concat(
        values[CHOICES].drop_duplicates().merge(_worst_cells(cells), "left")
        for values, cells in compared
    )
    table = table.astype(dict.fromkeys(["table", "N", "generation"], "Int64"))
    misfit = table["z"].abs() / table["limit"]
    return table.assign(ruled_out=misfit > 1, misfit=misfit)
