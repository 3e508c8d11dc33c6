"""What the summary of an `SVSKDE` says: its gain, its links and its rows."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from svskde.estimators.study import Study, joint_block
from svskde.numerics import serial, smooth_test
from svskde.numerics.smooth_test import Link
from svskde.numerics.types import Array, Columns
from svskde.numerics.weights import mean_and_error, sample_of_rows
from svskde.svs.density import SvsDensity
from svskde.svs.validation import Validation

_LISTED_LINKS, _LISTED_NAMES, _PARTNERS = 5, 12, 2
# A link outside the block is worth a mention if its p-value is below this.
_STRONG = 0.001


def names_of(columns: Iterable[int], names: Sequence[str]) -> str:
    own = [names[j] for j in columns]
    rest = len(own) - _LISTED_NAMES
    return ", ".join(own[:_LISTED_NAMES]) + f" and {rest:,} more" * (rest > 0)


def on_gain(study: Study, density: SvsDensity, marginal_bandwidths: Array) -> list[str]:
    """The block's kernels against its variables' marginals, on rows that are left out."""
    block = joint_block(density.block_columns)
    part, mass = sample_of_rows(density.mass, study.settings.most_search_rows, study.generator)
    whole = Validation(density.rows[part], mass, study.kinship.part(part).units, study.threads)
    usual = whole.without_strays(block, marginal_bandwidths)
    apart = sum(usual.log_densities((j,), marginal_bandwidths[[j]]) for j in block)
    gains = usual.log_densities(block, density.widths[list(block)]) - apart
    gain, error = mean_and_error(gains, usual.mass, usual.units)
    verdict = ", so the block does harm" if gain < -2 * error else ""
    found = f"gains {gain:.2f} in log density (S.E. {error:.2f})"
    lines = [f"With the block, a held-out row {found} over independence{verdict}."]
    if strays := len(whole.rows) - len(usual.rows):
        lines.append(f"That leaves out {_rows(strays)} whose values lie far from all others.")
    return [
        *lines,
        "The block and its bandwidths were chosen on all rows, which flatters that a little. "
        "diagnose(), or `svskde diagnose`, repeats the search without the held-out rows.",
    ]


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def on_runs(history: pd.DataFrame, block: Columns) -> list[str]:
    last = history[history["generation"] == history["generation"].max()]
    taus = last.filter(like="tau_").to_numpy()
    same = [joint_block([tuple(np.flatnonzero(tau))]) for tau in taus].count(block)
    return [f"{same} of the {len(taus)} runs found this block."] * (len(taus) > 1)


def p_text(p_value: float) -> str:
    """A smaller p rests on a tail that no simulation has checked."""
    return "p < 1e-6" if p_value < 1e-6 else f"p = {p_value:.1g}"


def _listed(links: Sequence[Link], names: Sequence[str]) -> str:
    shown = links[:_LISTED_LINKS]
    return "; ".join(
        f"{names_of(own.columns, names)} ({p_text(math.exp(own.log_p))})" for own in shown
    )


def on_links(links: Sequence[Link], block: Columns, names: Sequence[str]) -> list[str]:
    if not links:
        return ["No dependence is clear in any pair or triple that was tested."]
    count = f", of {len(links):,} in links_" * (len(links) > _LISTED_LINKS)
    lines = [f"Strongest links{count}: {_listed(links, names)}."]
    outside = [
        own for own in links if own.log_p < math.log(_STRONG) and not set(own.columns) <= set(block)
    ]
    if outside:
        lines.append(
            f"Strong links outside the block: {_listed(outside, names)}. The model takes those "
            "variables for independent. BlockKDE (--method block) can keep such links."
        )
    return lines


def on_unseen(size: int) -> list[str]:
    """What the test leaves out of a table of so many variables."""
    lines = []
    if not smooth_test.has_triples(size):
        lines.append(
            f"With more than {smooth_test.MOST_COLUMNS_FOR_TRIPLES} variables, triples are not "
            "searched, so dependence that no pair shows is missed."
        )
    if not smooth_test.has_fine_patterns(size):
        lines.append(
            f"With more than {smooth_test.MOST_COLUMNS_FOR_FINE_PATTERNS} variables, fine patterns "
            "such as waves, spirals and chequers are not searched either."
        )
    return lines


def on_rows(study: Study, count: int) -> list[str]:
    """`count` is the number of rows before copies were merged."""
    lines, kinship = [], study.kinship
    if copies := count - len(study.rows):
        lines.append(f"Copies were merged into heavier rows, which took out {_rows(copies)}.")
    if kinship.groups is not None:
        groups = len(np.unique(kinship.groups))
        lines.append(f"The rows are in {groups:,} groups. The test and the gain allow for that.")
    elif kinship.wandering is not None:
        lines.append(
            "Successive rows are alike, as in a time series. The test and the gain allow for that. "
            "If they are subjects or clusters, pass groups (--groups)."
        )
    elif serial.has_clusters(study.rows):
        lines.append(
            "Neighbouring rows are alike, as those of one subject or cluster would be. They were "
            "taken for independent. If they are not, pass groups (--groups)."
        )
    return lines


def partners(links: Sequence[Link], names: Sequence[str]) -> list[str]:
    """For each variable, the others of its strongest links."""
    found: list[dict[int, None]] = [{} for _ in names]
    for link in links:
        for j in link.columns:
            if len(found[j]) < _PARTNERS:
                found[j] |= dict.fromkeys(k for k in link.columns if k != j)
    return [names_of(own, names) or "none" for own in found]
