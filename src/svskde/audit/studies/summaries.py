"""Reducing the studies' raw results to the small tables that the audit reads."""

import numpy as np
import pandas as pd

_RIVALS = ("ise_full", "ise_full_fixed", "ise_ppde", "ise_gaussian", "ise_marginals")


def across_summary(values: pd.DataFrame) -> pd.DataFrame:
    """For each design, N and b: SVS's last generation, and how often it beats each baseline."""
    last = values[values["generation"] == values["generation"].max()]
    records = []
    for (name, count, budget), part in last.groupby(["design", "N", "b"], sort=False):
        own = part.pivot(index="repeat", columns="quantity", values="value")
        rivals = values[(values["design"] == name) & (values["N"] == count) & values["b"].isna()]
        theirs = rivals.pivot(index="repeat", columns="quantity", values="value")
        found = {"median_ise": own["ise"].median()}
        found |= {f"beats_{q[4:]}": (own["ise"] < theirs[q]).mean() for q in _RIVALS}
        found |= {f"median_{q}": theirs[q].median() for q in _RIVALS}
        for quantity in own.columns.intersection(["found", "csr", "subset_size"]):
            found |= {quantity: own[quantity].mean(), f"{quantity}_se": own[quantity].sem()}
        keys = {"design": name, "N": count, "b": int(budget), "samples": len(own)}
        records += [keys | {"quantity": quantity, "value": v} for quantity, v in found.items()]
    return pd.DataFrame(records)


def across_points(values: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """The final ISE of every method on every sample, with the paper's printed values."""
    printed = paper[paper["table"].isin([3, 4])]
    printed = printed.assign(value=printed["value"].astype(float) * printed["scale"].astype(float))
    parts = []
    for source, table in (("ours", values), ("paper", printed)):
        final = table["generation"].isna() | (table["generation"] == table["generation"].max())
        parts.append(table[final & table["quantity"].str.startswith("ise")].assign(source=source))
    columns = ["source", "design", "N", "b", "repeat", "quantity", "value"]
    return pd.concat(parts)[columns].astype({"b": "Int64", "repeat": "Int64"})


def budget_summary(errors: pd.DataFrame) -> pd.DataFrame:
    """Mean ISE by b, and its paired distance from the best b at that N, in standard errors."""
    parts = []
    for (name, count), part in errors.groupby(["design", "N"], sort=False):
        wide = part.pivot(index="repeat", columns="b", values="ise")
        gaps = wide.sub(wide[wide.mean().idxmin()], axis=0)
        columns = {"ise": wide.mean(), "se": wide.sem(), "z_from_best": gaps.mean() / gaps.sem()}
        parts.append(pd.DataFrame(columns).fillna(0).reset_index().assign(design=name, N=count))
    return pd.concat(parts)[["design", "N", "b", "ise", "se", "z_from_best"]]


def null_p_value(gains: pd.DataFrame, column: str = "gain") -> float:
    """The share of data sets, the real one included, whose gain is at least the real gain."""
    real = gains.loc[gains["shuffle"] == 0, column].item()
    return float(np.mean(gains[column] >= real))
