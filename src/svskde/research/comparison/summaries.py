"""Reducing the comparison's log densities to tables."""

import numpy as np
import pandas as pd

_OURS = "BlockKDE"


def paired(logs: pd.DataFrame, real: list[str]) -> pd.DataFrame:
    """Each method's mean log density, and its paired gap to BlockKDE on the same rows.

    A score that is not finite makes the mean −∞. `finite_gap` is the kinder view, on the rows
    that the method could score.
    """
    records = []
    for (name, count, size), part in logs.groupby(["dataset", "N", "d"], sort=False):
        by_method = {
            m: own.set_index("row")["log_density"] for m, own in part.groupby("method", sort=False)
        }
        for method, own in by_method.items():
            finite = np.isfinite(own)
            gaps = (own - by_method[_OURS][own.index])[finite]
            records.append(
                {
                    "dataset": name,
                    "kind": "real" if name in real else "simulated",
                    "N": count,
                    "d": size,
                    "method": method,
                    "mean": own.mean() if finite.all() else -np.inf,
                    "non_finite": int((~finite).sum()),
                    "finite_gap": gaps.mean(),
                    "se": gaps.sem(),
                }
            )
    return pd.DataFrame(records)


def standings(table: pd.DataFrame) -> pd.DataFrame:
    """BlockKDE's lead over the best peer on each set. Peers are spared their non-finite rows."""
    records = []
    for name, part in table.groupby("dataset", sort=False):
        by_method = part.set_index("method")
        rivals, ours = by_method.drop(_OURS), by_method.loc[_OURS]
        best, gaussian = rivals.loc[rivals["finite_gap"].idxmax()], rivals.loc["Gaussian"]
        records.append(
            {"dataset": name, **ours[["kind", "N", "d", "mean", "non_finite"]]}
            | {"best_peer": best.name, "lead": -best["finite_gap"], "lead_se": best["se"]}
            | {"over_gaussian": -gaussian["finite_gap"], "over_gaussian_se": gaussian["se"]}
        )
    return pd.DataFrame(records)


def fit_times(logs: pd.DataFrame) -> pd.DataFrame:
    """The median over folds, so that compiling in the first does not count."""
    groups = logs.groupby(["dataset", "method"], sort=False)["seconds"]
    return groups.median().reset_index()


def recovery_summary(records: pd.DataFrame) -> pd.DataFrame:
    groups = records.groupby(["design", "N"], sort=False)
    columns = {"samples": ("ise", "size"), "median_ise": ("ise", "median")}
    return groups.agg(**columns, right_blocks=("right_blocks", "mean")).reset_index()
