"""The studies' tables, worded for the report."""

from collections.abc import Callable

import pandas as pd

from svskde.audit.claims import braces
from svskde.audit.results import Results
from svskde.replication.exhibits import formatted, plain_headers, with_error


def _across(table: pd.DataFrame) -> pd.DataFrame:
    names = {
        "found": "Finds {1, 2}",
        "beats_full": "Beats full KDE, tuned",
        "beats_full_fixed": "Beats full KDE, fixed h",
        "beats_ppde": "Beats PPDE",
        "beats_gaussian": "Beats Gaussian",
        "beats_marginals": "Beats marginals",
    }
    wide = table.pivot_table("value", ["design", "N", "b", "samples"], "quantity", sort=False)
    return pd.DataFrame(
        {new: formatted("{:.0%}", wide[old]) for old, new in names.items()}
    ).reset_index()


def _ranking(table: pd.DataFrame) -> pd.DataFrame:
    roles = table["role"].where(
        table["role"] == "paper", "best of size " + table["subset_size"].astype(str)
    )
    shown = table.assign(
        role=roles, subset=table["subset"].map(braces), gain=formatted("{:+.1%}", table["gain"])
    )
    return shown[["role", "subset", "tau", "rank", "lscv", "gain", "bandwidth"]]


def _sensitivity(table: pd.DataFrame) -> pd.DataFrame:
    keys = ["setting", "choice"]
    totals = table.groupby(keys)["runs"].transform("sum")
    shown = table.assign(
        subset=table["subset"].map(braces),
        runs=table["runs"].astype(str) + " of " + totals.astype(str),
        gain=formatted("{:+.1%}", table["gain"]),
    )
    return shown.drop_duplicates(keys)[[*keys, "subset", "runs", "gain"]]


def _repeats(table: pd.DataFrame) -> pd.DataFrame:
    top = table.groupby("mutation").head(4)
    shares = {
        "share of runs": formatted("{:.0%}", top["share"]),
        "share of sets, unanimous": formatted("{:.0%}", top["unanimous"]),
    }
    return top[["mutation"]].assign(subset=top["subset"].map(braces), **shares)


def _held_out(table: pd.DataFrame) -> pd.DataFrame:
    gains = {
        "log density, mean": with_error(table["gain"], table["se"], "{:+.3f}"),
        "log density, median": formatted("{:+.3f}", table["median_gain"]),
        "squared-error criterion": with_error(table["error_gain"], table["error_se"], "{:+.1%}"),
    }
    return table[["method"]].assign(**gains)


_WORDINGS: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "across_summary": _across,
    "ranking": _ranking,
    "sensitivity": _sensitivity,
    "repeats": _repeats,
    "held_out": _held_out,
    "dependence": lambda t: t.assign(change=formatted("{:+.2%}", t["change"])),
}


def study_tables(results: Results) -> dict[str, pd.DataFrame]:
    return {
        name: plain_headers(word(results[name]))
        for name, word in _WORDINGS.items()
        if name in results
    }
