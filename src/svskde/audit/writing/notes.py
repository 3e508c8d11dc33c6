"""The computed sentences that the article, the report and the summary share."""

from collections.abc import Collection, Iterable

import pandas as pd

from svskde.audit.claims import CLAIMS
from svskde.audit.intervals import Estimate
from svskde.audit.joint import LEVEL
from svskde.audit.results import NotRunError, Results
from svskde.audit.rules.finding import listed
from svskde.audit.studies.dimensions import LIKELIHOOD
from svskde.audit.table5.scores import LATE_FROM
from svskde.audit.values import VERDICTS
from svskde.replication import histories

AS_PRINTED = "as_printed/"
SOURCES = {
    "paper": "the paper's table",
    "ours": "our own table",
    "fresh": "fresh right tables",
    "no_joint_block": "no joint block",
    "random_tau": "a random τ",
    "doubled_bandwidth": "a doubled bandwidth",
    "wrong_whitening": "the wrong whitening",
    "other_mutation": "the other mutation rule",
}
# A test tells a control apart if it rejects this share of its tables.
_POWER = 0.8
# A relative gap in LSCV that counts as none: about a fifth of the printed S.D.
_SAME_LSCV = 0.001
_CLAIM_VERDICTS = "supported", "mixed", "not supported", "not run"


def named_tables(numbers: Collection[int]) -> str:
    return f"Table{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}"


def _counts(verdicts: pd.Series, order: Iterable[str]) -> str:
    counts = verdicts.value_counts()
    words = (f"{counts[name]} {name}" for name in order if name in counts)
    return ", ".join(words).replace("differs", "differ")


def _random_values(kind: str, verdicts: pd.Series, bases: pd.Series) -> str:
    bound, luck = (bases == "bound").sum(), (bases == "luck").sum()
    caveat = (
        f" The exact ones show little: bounds, such as τ = 0, account for {bound}, and luck or "
        f"calibration for {luck}."
    )
    return f"Of the {len(verdicts)} {kind}: {_counts(verdicts, VERDICTS)}." + caveat * bool(
        bound + luck
    )


def p_values(joint: pd.DataFrame, prefix: str = "") -> list[str]:
    rows = joint[[f"{prefix}p_{name}" for name in ("value", "low", "high")]].to_numpy()
    return [format(Estimate(*row), ".2f" if row[0] >= 0.1 else ".3f") for row in rows]


def _joint_tests(joint: pd.DataFrame, baselines: pd.Series) -> str:
    tested = joint[joint["source"] == "paper"].dropna(subset="p_value")
    if tested.empty:
        return "No table got a joint test, for want of replications of its printed cells."
    whole, final = (listed(p_values(tested, prefix)) for prefix in ("", "final_"))
    return (
        "About one in twenty would differ by chance, and in clumps, so each table also gets one "
        f"joint test. For {named_tables(tested['table'])}, p is {whole}; on the last means alone "
        f"it is {final}. That leaves out the {len(baselines)} printed baselines, of which "
        f"{(baselines == 'differs').sum()} differ: see the open points."
    )


def headline(results: Results, variant: str = "") -> list[str]:
    values, claims, joint = (results.whole(variant + n) for n in ("values", "claims", "joint"))
    computed, random = values[values["table"] <= 2], values[values["table"] > 2]
    spreads = values.dropna(subset="sd_verdict")
    return [
        f"Of the {len(computed)} values that are computed, in Tables 1 and 2: "
        f"{_counts(computed['verdict'], VERDICTS)}.",
        _random_values("values that depend on random draws", random["verdict"], random["basis"]),
        _random_values("printed S.D.s", spreads["sd_verdict"], spreads["sd_basis"]),
        _joint_tests(joint, random.loc[random["b"].isna(), "verdict"]),
        " ".join(
            f"Of {name}: {_counts(rows['verdict'], _CLAIM_VERDICTS)}; "
            f"{rows['straddles'].eq(True).sum()} borderline."
            for name, (_, rows) in zip(
                ("the paper's claims", "our stricter tests beside them"),
                claims.groupby("origin", sort=False),
                strict=True,
            )
        ),
    ]


def table5(results: Results) -> list[str]:
    """Which part of Table 5 reproduces, and then the evidence."""
    try:
        scores = results["decoded_scores"].iloc[0]
        late = results.where("trajectory", panel="late_gain").set_index("series")["value"]
        p = results.where("trajectory", panel="late_p", series=results.reading.mutation).iloc[0]
    except NotRunError:
        return []
    estimator = "reproduces" if abs(scores["gap"]) < _SAME_LSCV else "does not reproduce"
    search = "behaves differently from" if p["high"] <= LEVEL else "cannot be told from"
    return [
        f"Our estimator {estimator} Table 5's last column, and the paper's search {search} ours.",
        "Only one set of ten τ gives that column's printed means and S.D.s. Our estimator gives it "
        f"a mean LSCV of {scores['lscv'] * 1e6:.3f} (S.D. {scores['sd'] * 1e6:.3f}), against the "
        f"printed {scores['paper'] * 1e6:.3f} ({scores['paper_sd'] * 1e6:.3f}). We chose our "
        "reading with this table in view, so that is partly calibration.",
        f"After generation {LATE_FROM} the paper's mean LSCV gains {late['paper'] * 1e6:.3f}, and "
        f"ours {late[results.reading.mutation] * 1e6:.3f}: p = "
        f"{Estimate(p['value'], p['low'], p['high']):.4f}, by a measure chosen after seeing it.",
    ]


def table_power(joint: pd.DataFrame) -> list[str]:
    """For each table, what its test cannot tell apart."""
    sentences = []
    wrong = joint[~joint["source"].isin(["paper", "ours", "fresh"])]
    for number, rows in wrong.groupby("table"):
        whole, final = (
            [SOURCES[source] for source in rows.loc[rows[column] < _POWER, "source"]]
            for column in ("rejected", "final_rejected")
        )
        text = f"Table {number} tells every control apart."
        if whole:
            text = f"Table {number} is weak evidence against {listed(whole)}."
        if others := [name for name in final if name not in whole]:
            text += f" Its last generation's means alone are weak evidence against {listed(others)}"
            text += " too." if whole else "."
        sentences.append(text)
    weak = f"Weak evidence means that the test rejects under {_POWER:.0%} of a control's tables."
    return [*sentences, weak] if sentences else []


def our_samples(values: pd.DataFrame) -> list[str]:
    """Where the one sample behind each table lies among the independent ones."""
    errors = values[values["quantity"] == "ise"].dropna(subset="ours_percentile")
    last = histories.final(errors)
    sentences = []
    for number, rows in last[last["b"] == last["b"].min()].groupby("table"):
        ours, theirs = (
            listed(f"{place:.0f}" for place in rows[column])
            for column in ("ours_percentile", "percentile")
        )
        sentences.append(
            f"At N = {listed(f'{n:.0f}' for n in rows['N'])} with b = {rows['b'].iloc[0]:.0f}, the "
            f"last ISE in our Table {number} lies at percentiles {ours} of "
            f"{rows['replications'].iloc[0]:.0f} independent samples, and the paper's at {theirs}."
        )
    lucky = "A low percentile is a lucky sample. Our default seed was fixed before any result."
    return [*sentences, lucky] if sentences else []


def printed_rule(results: Results) -> str:
    """Which verdicts on claims are different under the mutation rule that the paper prints."""
    own, printed = results.whole("claims"), results.whole(f"{AS_PRINTED}claims")
    changed = printed[own["verdict"] != printed["verdict"]]
    each = [f"“{row.claim}” is {row.verdict}." for row in changed.itertuples()]
    return " ".join(each) or "No claim's verdict changes."


def turning(results: Results) -> list[str]:
    """How many verdicts hold under all readings that stand, and each that some reading turns."""
    claims, readings = results.whole("claims"), results.whole("readings")
    tried = readings.groupby("claim")["verdict"].agg(["size", "nunique"]).query("size > 1")
    claims = claims[claims["key"].isin(tried.index) & (claims["verdict"] != "not run")]
    turned = claims[claims["key"].isin(tried.index[tried["nunique"] > 1])]
    return [
        f"Of the {len(claims)} verdicts that were tried under several readings, "
        f"{claims['survives'].sum():.0f} are the same under all that stand.",
        *(
            f"Claim {row.Index + 1}, that {CLAIMS[row.key].brief}, is {row.verdict}. "
            f"{row.robustness}"
            for row in turned.itertuples()
        ),
    ]


def dimensions(results: Results) -> list[str]:
    table = results.whole("dimensions").set_index(["criterion", "quantity", "d"]).sort_index()
    sizes, first = sorted(table.index.unique("d")), results.whole("dimensions").iloc[0]

    def by_size(criterion: str, quantity: str, form: str) -> str:
        rows = table.loc[criterion, quantity][["value", "low", "high"]].to_numpy()
        return listed(format(Estimate(*row), form) for row in rows)

    lscv, wide = first["criterion"], "LSCV, wide grid"
    return [
        f"On J1 with N = {first['N']}, b = {first['b']} and d = {listed(map(str, sizes))}, one run "
        f"of SVS ({lscv}) finds {{1, 2}} on {by_size(lscv, 'found', '.0%')} of {first['samples']} "
        f"samples. Its median ISE is {by_size(lscv, 'ise_ratio', '.2f')} times that of the product "
        f"of marginals. On the wide grid it finds {{1, 2}} on {by_size(wide, 'found', '.0%')}.",
        "LSCV weights each row by the product of its other marginals, so it rests on ever fewer "
        f"rows: in effect {by_size(lscv, 'effective_rows', '.0f')}. It rates {{1, 2}} at least as "
        f"high as the run's result on {by_size(lscv, 'preferred', '.0%')}.",
        "Leave-one-out likelihood weights all rows alike. With the same estimator and GA, on the "
        f"wide grid, it finds {{1, 2}} on {by_size(LIKELIHOOD, 'found', '.0%')}. It rates {{1, 2}} "
        f"at least as high as the run's result on {by_size(LIKELIHOOD, 'preferred', '.0%')}. A gap "
        "between those two is the GA's failure, not the criterion's.",
    ]
