"""The result of `SVSKDE.diagnose`, and what it means in words."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from scipy.stats import binomtest

from svskde.estimators import describing
from svskde.estimators.short_names import short_names
from svskde.estimators.svs_summary import on_unseen
from svskde.numerics.types import Array

SVS, MARGINALS, GAUSSIAN, FULL = "SVS", "Marginals", "Gaussian", "Full KDE"
_IN_WORDS = {MARGINALS: "the product of marginals", GAUSSIAN: "a Gaussian", FULL: "the full KDE"}
_LEVEL, _STABLE, _CLEAR = 0.05, 0.5, 2.0
_MOST_SHOWN = 20


def interval(share: float, count: int) -> tuple[float, float]:
    """Wilson's, at 95%."""
    low, high = binomtest(round(share * count), count).proportion_ci(method="wilson")
    return float(low), float(high)


def _percent(share: float, count: int) -> str:
    return "{:.0%} ({:.0%} to {:.0%})".format(share, *interval(share, count))


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """How far a model's block can be trusted. Its constructor is not public.

    Attributes
    ----------
    block : tuple
        The names, or else the positions, of the model's joint variables.
    p_value : float
        The chance that rows with no dependence hold, anywhere, a pair or triple as strong as the
        block's strongest. With no block, it is `strongest_p_value`.
    strongest, strongest_p_value : tuple, float
        The strongest pair or triple of all the variables, and the same chance for it.
    stability : float
        The share of refits on random halves of the rows that find exactly the same block.
    variable_stability : Series
        For each variable, the share of those refits that put it in the block.
    held_out : DataFrame
        For each method, the mean `log_density` of held-out rows, how far SVS is ahead of it
        (`svs_lead`), and the paired standard error of that lead (`se`).
    """

    block: tuple[Any, ...]
    p_value: float
    strongest: tuple[Any, ...]
    strongest_p_value: float
    stability: float
    variable_stability: pd.Series = field(repr=False)
    held_out: pd.DataFrame = field(repr=False)
    _strength: float = field(repr=False)
    _shuffled: Array = field(repr=False)
    _refits: int = field(repr=False)
    _rows: int = field(repr=False)
    _is_whitened: bool = field(repr=False)
    _are_related: bool = field(repr=False)
    # The rivals over which a few far-out rows decide SVS's lead.
    _in_the_tails: tuple[str, ...] = field(repr=False)

    def summary(self) -> str:
        """What follows from the three checks, and their tables."""
        tables = ("\n".join(describing.aligned(table)) for table in tables_of(self))
        return "\n\n".join(["\n".join(map(describing.wrapped, sentences_of(self))), *tables])


def short_labels(found: Diagnosis) -> dict[Any, str]:
    labels = list(found.variable_stability.index)
    return dict(zip(labels, short_names([str(label) for label in labels]), strict=True))


def _named(found: Diagnosis, labels: tuple[Any, ...]) -> str:
    short = short_labels(found)
    return ", ".join(short[label] for label in labels)


def _p_text(found: Diagnosis, p_value: float) -> str:
    count = len(found._shuffled)
    low, high = interval((p_value * (count + 1) - 1) / count, count)
    return f"p = {p_value:.3f} ({low:.3f} to {high:.3f})"


def _on_chance(found: Diagnosis) -> list[str]:
    against = f"against {len(found._shuffled)} shuffled copies"
    own, anywhere = _p_text(found, found.p_value), _p_text(found, found.strongest_p_value)
    strongest, lines = _named(found, found.strongest), []
    if found.block:
        is_real = found.p_value <= _LEVEL
        verdict = "holds more dependence than chance gives" if is_real else "could be chance"
        lines.append(f"The block ({_named(found, found.block)}) {verdict}: {own} {against}.")
    elif found.strongest_p_value > _LEVEL:
        lines.append(f"The model has no block, and no dependence stands out: {anywhere} {against}.")
    else:
        lines.append("The model has no block.")
    if found.strongest_p_value <= _LEVEL and not set(found.strongest) <= set(found.block):
        lines.append(f"The strongest dependence is among {strongest}: {anywhere}.")
    return lines


def _on_refits(found: Diagnosis) -> str:
    verdict = "stable" if found.stability >= _STABLE else "not stable"
    same = "the same block" if found.block else "no block either"
    return (
        f"The choice is {verdict}: of {found._refits} refits on random halves of the rows, "
        f"{_percent(found.stability, found._refits)} found {same}."
    )


def _verdict(found: Diagnosis, rival: str) -> str:
    lead, error = found.held_out.loc[rival, ["svs_lead", "se"]]
    if abs(lead) > _CLEAR * error + 1e-9:
        return "is clearly better than" if lead > 0 else "is clearly worse than"
    if rival in found._in_the_tails:
        return f"does far {'better' if lead > 0 else 'worse'} on a few far-out rows than"
    return "cannot be told from"


def _on_rivals(found: Diagnosis) -> str:
    rivals: dict[str, list[str]] = {}
    for rival, words in _IN_WORDS.items():
        rivals.setdefault(_verdict(found, rival), []).append(words)
    parts = (f"{verdict} {' and '.join(own)}" for verdict, own in rivals.items())
    return f"On held-out rows, SVS {'. It '.join(parts)}."


def sentences_of(found: Diagnosis) -> list[str]:
    lines = [*_on_chance(found), _on_refits(found), _on_rivals(found)]
    if found._are_related:
        lines.append(
            "The rows are in groups, or form a series. So related rows were held out together, "
            "and p allows for them, though only roughly."
        )
    if found._is_whitened:
        lines.append("The names refer to whitened variables, each a mix of all the columns.")
    lines.append(
        "The test cannot see dependence that only four or more variables show together, that lies "
        "in a few rows, or that is finer than eight waves across a column's ranks."
    )
    lines += on_unseen(len(found.variable_stability))
    return [*lines, f"These checks used {found._rows:,} rows. Brackets hold 95% intervals."]


def _number(value: float, sign: str = "") -> str:
    return f"{value:{sign}z.3{'f' if abs(value) < 1e6 else 'g'}}"


def leading_shares(found: Diagnosis) -> pd.Series:
    """The shares of the variables that matter most: the block's, and then the greatest."""
    shares = found.variable_stability.sort_values(ascending=False, kind="stable")
    inside = shares.index.isin(found.block)
    return pd.concat([shares[inside], shares[~inside]]).iloc[:_MOST_SHOWN]


def tables_of(found: Diagnosis) -> tuple[pd.DataFrame, pd.DataFrame]:
    shares, short, held_out = leading_shares(found), short_labels(found), found.held_out
    variables = {
        "variable": [short[label] for label in shares.index],
        "in the block": ["yes" if label in found.block else "no" for label in shares.index],
        "in the refits' blocks": [_percent(share, found._refits) for share in shares],
    }
    leads = [f"{_number(row.svs_lead, '+')} ({_number(row.se)})" for row in held_out.itertuples()]
    methods = {
        "method": held_out.index,
        "held-out log density": list(map(_number, held_out["log_density"])),
        "SVS's lead (S.E.)": ["", *leads[1:]],
    }
    return pd.DataFrame(variables), pd.DataFrame(methods)


def evidence_of(found: Diagnosis) -> pd.DataFrame:
    """All the numbers in one long table, which is what the picture is drawn from."""
    count, refits, short = len(found._shuffled), found._refits, short_labels(found)
    records = [
        (quantity, _named(found, group), p, *interval((p * (count + 1) - 1) / count, count))
        for quantity, group, p in (
            ("p_value", found.block, found.p_value),
            ("strongest_p_value", found.strongest, found.strongest_p_value),
        )
    ]
    records.append(("stability", "", found.stability, *interval(found.stability, refits)))
    records += [
        ("joint" if label in found.block else "marginal", short[label], s, *interval(s, refits))
        for label, s in leading_shares(found).items()
    ]
    records += [
        ("svs_lead", name, lead, lead - _CLEAR * error, lead + _CLEAR * error)
        for name, _, lead, error in found.held_out.drop(SVS).itertuples()
    ]
    table = pd.DataFrame(records, columns=["quantity", "label", "value", "low", "high"])
    strengths = {"quantity": ["strength", *["shuffled"] * count], "label": ""}
    more = pd.DataFrame(strengths | {"value": [found._strength, *found._shuffled]})
    return pd.concat([table, more], ignore_index=True)
