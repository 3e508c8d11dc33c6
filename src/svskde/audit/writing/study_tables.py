"""The audit's tables, worded for a reader."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from svskde.audit import intervals
from svskde.audit.intervals import Estimate
from svskde.audit.overview import claim_readings
from svskde.audit.readings import ANY, CHOICES
from svskde.audit.results import NotRunError, Results
from svskde.audit.rules.finding import braces
from svskde.audit.writing.notes import SOURCES, p_values
from svskde.replication import histories
from svskde.replication.exhibits import formatted, plain_headers, with_error


def _with_interval(table: pd.DataFrame, columns: list[str]) -> list[str]:
    rows = table[columns].to_numpy(float)
    return ["" if pd.isna(row[0]) else f"{Estimate(*row):.0%}" for row in rows]


def _shares(shares: pd.Series, counts: pd.Series) -> list[str]:
    return [f"{intervals.share(*pair):.0%}" for pair in zip(shares, counts, strict=True)]


def differing(values: pd.DataFrame) -> pd.DataFrame:
    """The values and S.D.s that differ, as text."""
    spreads = values.assign(
        quantity="S.D. of " + values["quantity"],
        paper=values["paper_sd"],
        ours=values["ours_sd"],
        **{name: values[f"sd_{name}"] for name in ("low", "high", "verdict")},
    )
    both, records = pd.concat([values, spreads]), []
    for row in both[both["verdict"] == "differs"].to_dict("records"):
        place = ", ".join(
            f"{k[0]} = {row[k]:.0f}" for k in ("N", "b", "generation") if pd.notna(row[k])
        )
        allowed = f"{row['low']:.4g} to {row['high']:.4g}" if pd.notna(row["low"]) else ""
        ours = row["ours"] if row["quantity"] == "subset" else f"{float(row['ours']):.4g}"
        records.append((row["table"], row["quantity"], place, row["paper"], ours, allowed))
    return pd.DataFrame(
        records, columns=["table", "quantity", "where", "paper", "ours", "our 95% range"]
    )


def joint_table(joint: pd.DataFrame) -> pd.DataFrame:
    joint = joint.dropna(subset="p_value")
    columns = {"table": joint["table"], "source": joint["source"].map(SOURCES)}
    for prefix, suffix in (("", ""), ("final_", ", last means alone")):
        numbers = [prefix + name for name in ("rejected", "low", "high")]
        columns[f"p{suffix}"] = p_values(joint, prefix)
        columns[f"rejected at 5%{suffix}"] = _with_interval(joint, numbers)
    return pd.DataFrame(columns)


def joint_grid(joint: pd.DataFrame) -> pd.DataFrame:
    """The whole tables' tests alone, with a column for each table."""
    joint = joint.dropna(subset="p_value")
    shares = _with_interval(joint, ["rejected", "low", "high"])
    texts = [share or f"p = {p}" for share, p in zip(shares, p_values(joint), strict=True)]
    wide = joint.assign(text=texts).pivot(index="source", columns="table", values="text")
    wide = wide.reindex([source for source in SOURCES if source in wide.index])
    return wide.rename(index=SOURCES).add_prefix("Table ").rename_axis("Source").reset_index()


def readings_table(results: Results, key: str) -> pd.DataFrame:
    """One claim under each reading. It is empty if no open choice bears on the claim."""
    rows = claim_readings(results).query("key == @key")
    form = ".0%" if rows["mixed_from"].notna().all() else ".2f"
    columns = {
        "statistic": [
            format(Estimate(*r), form) for r in rows[["statistic", "low", "high"]].to_numpy()
        ],
        "verdict": rows["verdict"],
        "reading": rows["stands"]
        .map({True: "stands", False: "ruled out"})
        .mask(rows["configured"], "ours"),
    }
    return rows[[name for name in CHOICES if (rows[name] != ANY).any()]].assign(**columns)


def _across(results: Results) -> pd.DataFrame:
    names = {
        "found": "Finds {1, 2}",
        "beats_full": "Beats full KDE, tuned",
        "beats_full_capped": "Beats full KDE, capped",
        "beats_ppde": "Beats PPDE, ours",
        "beats_ppde_plain": "Beats PPDE, plain",
        "beats_gaussian": "Beats Gaussian",
        "beats_marginals": "Beats marginals",
    }
    table = results["across_summary"].dropna(subset="b").astype({"b": int})
    table = table.assign(text=_with_interval(table, ["value", "low", "high"]))
    wide = table.pivot(index=["design", "N", "b", "samples"], columns="quantity", values="text")
    return wide[list(names)].rename(columns=names).reset_index()


def _screening(results: Results) -> pd.DataFrame:
    table = results.whole("screening").dropna(subset="z")
    if table.empty:
        raise NotRunError("printed cells")
    cell = "Table " + formatted("{:.0f}", table["table"]) + ", " + table["quantity"]
    columns = {
        "furthest printed mean": cell + formatted(", g = {:.0f}", table["generation"]),
        "z": formatted("{:+.1f}", table["z"]),
        "limit": formatted("{:.1f}", table["limit"]),
        "reading": table["ruled_out"].map({True: "ruled out", False: "stands"}),
    }
    return table[CHOICES].replace(ANY, "").assign(**columns)


def _ranking(results: Results) -> pd.DataFrame:
    table = results.under(results.reading._replace(grid=ANY))["ranking"]
    table = table[table["role"] != "best on its subset"]
    roles = table["role"].where(
        table["role"] == "paper", "best of size " + table["subset_size"].astype(str)
    )
    shown = table.assign(
        role=roles, subset=table["subset"].map(braces), gain=formatted("{:+.1%}", table["gain"])
    )
    return shown[["grid", "role", "subset", "tau", "rank", "lscv", "gain", "bandwidth"]]


def _endings(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    columns = {
        "subset": table["subset"].map(braces),
        "share of runs": _shares(table["share"], table["of"]),
        "best gain": formatted("{:+.1%}", table["gain"]),
    }
    return table[keys].assign(**columns)


def _sensitivity(results: Results) -> pd.DataFrame:
    table = results.under(results.reading._replace(data=ANY, whitening=ANY))["sensitivity"]
    return _endings(table.drop_duplicates(CHOICES), ["data", "whitening"])


def _repeats(results: Results) -> pd.DataFrame:
    table = results.under(results.reading._replace(grid=ANY, mutation=ANY))["repeats"]
    return _endings(table.groupby(CHOICES).head(3), ["grid", "mutation"])


def _held_out(results: Results) -> pd.DataFrame:
    table = results["held_out"]
    gains = {
        "log density, mean": with_error(table["gain"], table["se"], "{:+.3f}"),
        "log density, median": formatted("{:+.3f}", table["median_gain"]),
        "squared-error criterion": with_error(table["error_gain"], table["error_se"], "{:+.1%}"),
    }
    return table[["method"]].assign(**gains)


def _searches(results: Results) -> pd.DataFrame:
    curves = results["searches"]
    last = histories.final(curves)
    last = last.assign(text=_shares(last["reached"], last["runs"]))
    return last.pivot(index="problem", columns="search", values="text").reset_index()


def _dependence(results: Results) -> pd.DataFrame:
    table = results["dependence"]
    return table.assign(change=formatted("{:+.2%}", table["change"]))


_WORDINGS: dict[str, Callable[[Results], pd.DataFrame]] = {
    "across_summary": _across,
    "screening": _screening,
    "ranking": _ranking,
    "sensitivity": _sensitivity,
    "repeats": _repeats,
    "held_out": _held_out,
    "searches": _searches,
    "dependence": _dependence,
}


def study_tables(results: Results) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, word in _WORDINGS.items():
        with suppress(NotRunError):
            tables[name] = plain_headers(word(results))
    return tables
